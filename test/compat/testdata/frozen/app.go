// Package frozen uses every directive, tag, parameter form and result form.
// Package compat says why it must not change.
package frozen

import (
	"context"
	"io"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

//dep:proxy io.Reader

//dep:env use=providers
type App struct {
	Config Config `dep:"input,fields"`
	Trace  *Trace `dep:"input"`
	Storage

	Audit    advice.Advice `dep:"new=audit,global"`
	Shout    advice.Advice `dep:"new=shout"`
	Users    *Users        `dep:"with=Replica"`
	Signup   *Signup
	Mailer   Mailer `dep:"local,advise=Shout"`
	Even     Even
	Odd      Odd
	Search   Search `dep:"lazy"`
	Report   dep.Lazy[*Report]
	Exporter *Exporter
	Names    *Box[string]
	Routes   []Route          `dep:"all"`
	ByName   map[string]Route `dep:"all"`
	Home     Route            `dep:"from=Signup"`
	Handlers Handlers         `dep:"fill"`
	Admin    Admin
	Worker   *Worker   `dep:"run"`
	Server   *Server   `dep:"run=Serve,close=Stop"`
	Jobs     *Jobs     `dep:"new=BuildJobs"`
	Scratch  io.Writer `dep:"-"`
}

var providers = env.Group(env.Provide(newPool, newMailer), env.At("Even", env.Provide(newEven)))

//dep:module use=storageProviders
type Storage struct {
	Primary *DB `dep:"new=openDB,with=Config.DSN,default"`
	Replica *DB `dep:"close=-"`
}

var storageProviders = env.At("Replica", env.Provide(openReplica))

//dep:env name=BuildJobs
type Jobs struct {
	Trace *Trace `dep:"input"`
	Queue *Queue
}

//dep:env
type Request struct {
	*App    `dep:"input"`
	User    string `dep:"input"`
	Session *Session
}

//dep:fake
type Mailer interface {
	Send(ctx context.Context, to ...string) (string, error)
}
