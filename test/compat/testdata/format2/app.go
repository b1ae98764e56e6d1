// Package format2 uses every form of code that format 2 has. Package compat says
// why it must not change.
package format2

import (
	"context"
	"io"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
	"github.com/knot/knot/test/compat/testdata/format2/storage"
	"github.com/knot/knot/test/compat/testdata/frozen"
)

//dep:proxy io.Reader

//dep:env use=providers
type App struct {
	Config Config `dep:"input,fields"`
	Trace  *Trace `dep:"input"`
	storage.Storage

	Audit    advice.Advice `dep:"new=audit"`
	DB       *DB
	Migrate  struct{} `dep:"invoke=migrate"`
	Users    *Users   `dep:"advise=Audit,after=Migrate"`
	Mailer   Mailer   `dep:"local"`
	Signup   *Signup
	Debug    *Debug `dep:"if=Config.Verbose"`
	Even     Even
	Odd      Odd
	Search   Search `dep:"lazy"`
	Report   dep.Lazy[*Report]
	Exporter *Exporter
	Routes   []Route          `dep:"all"`
	ByName   map[string]Route `dep:"all"`
	Home     Route            `dep:"from=Signup"`
	Handlers Handlers         `dep:"fill"`
	Admin    Admin
	Cron     *Cron     `dep:"start,stop"`
	Server   *Server   `dep:"run=Serve,close=Halt"`
	Scratch  io.Writer `dep:"-"`
}

var providers = env.Group(
	env.Provide(newPool, newMailer, newWall),
	env.At("Even", env.Provide(newEven)),
	env.Override(newFixedWall),
	env.Decorate(signed, checked),
)

// Times has a field that only a replaced provider needed.
//
//dep:env use=clocks
type Times struct {
	Clock Clock
	Zone  Zone
}

var clocks = env.Group(env.Provide(newSlowClock), env.Override(newFixedClock))

// Strict closes nothing by its type.
//
//dep:env explicit
type Strict struct {
	Trace *Trace  `dep:"input"`
	Queue *Queue  `dep:"new=NewQueue"`
	Named *Server `dep:"new=NewServer,close=Halt"`
}

// Host is the parent of an environment of format 1, so it has only the tags that
// the first release knows.
//
//dep:env
type Host struct {
	Trace *Trace        `dep:"input"`
	Audit advice.Advice `dep:"new=audit"`
	Queue *Queue        `dep:"advise=Audit"`
	Inbox Inbox         `dep:"from=Queue"`
}

// Guest is the child of an environment of format 1.
//
//dep:env
type Guest struct {
	*frozen.App `dep:"input"`
	Visit       *Visit
	Same        *frozen.DB `dep:"new=databaseOf"`
}

//dep:fake
type Mailer interface {
	Send(ctx context.Context, to ...string) (string, error)
}
