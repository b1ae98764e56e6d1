// Wiring has two databases of one type, and shows the ways to choose between them.
package main

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/knot/knot/env"
)

//go:generate go tool depgen

//dep:env use=providers
type App struct {
	Config  Config  `dep:"input,fields"`
	Primary *DB     `dep:"new=Open,with=Config.WriteURL,default"`
	Replica *DB     `dep:"new=Open,with=Config.ReadURL"`
	Reader  Querier `dep:"from=Replica"`

	Tracer  *Tracer `dep:"if=Config.Trace"`
	Reports *Reports
	Admin   *Admin    `dep:"fill"`
	Started time.Time `dep:"-"`
}

var providers = env.Provide(newClock)

type Config struct {
	WriteURL, ReadURL string
	Trace             bool
}

type DB struct{ url string }

func Open(url string) *DB    { return &DB{url} }
func (db *DB) Query() string { return "rows of " + db.url }

type Querier interface{ Query() string }

type Tracer struct{}

func NewTracer() *Tracer { return &Tracer{} }

// A Clock has no field in App, so it is a hidden component.
type Clock func() time.Time

func newClock() Clock { return time.Now }

type ReportsDeps struct {
	Now    Clock
	DB     *DB     `dep:"name=Replica"`
	Tracer *Tracer `dep:"optional"`
}

type Reports struct{ deps ReportsDeps }

func NewReports(deps ReportsDeps) *Reports {
	return &Reports{deps}
}

type Admin struct {
	DB     *DB
	Reader Querier
}

func logFailure(e env.Event) {
	if e.Err != nil {
		log.Println(e.Op, e.Component, e.Err)
	}
}

func main() {
	ctx := context.Background()
	for _, trace := range []bool{false, true} {
		cfg := Config{WriteURL: "east", ReadURL: "west", Trace: trace}
		app, life, err := NewApp(ctx, cfg, env.Parallel(4), env.Observe(logFailure))
		if err != nil {
			log.Fatal(err)
		}
		app.Started = app.Reports.deps.Now()
		fmt.Println("admin:", app.Admin.DB.Query(), "and", app.Admin.Reader.Query())
		fmt.Println("reports:", app.Reports.deps.DB.Query(), "traced:", app.Reports.deps.Tracer != nil)
		if err := life.Close(ctx); err != nil {
			log.Fatal(err)
		}
	}
}
