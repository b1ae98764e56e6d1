// Command full links all that a service with generated wiring can use, which is
// everything but FixEnv, so that a test can look for the canary in it.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/bench/size/canary"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

//go:generate go tool depgen

// App has a component of each kind that needs help at run time.
//
//dep:env
type App struct {
	Log *slog.Logger `dep:"input"`

	Logging advice.Advice `dep:"new=advice.Log,global"`
	Store   Store         `dep:"lazy,local"`
	Server  *http.Server  `dep:"new=newServer,run=ListenAndServe,close=Close"`
}

// A Store is reached through a proxy.
type Store interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

func newStore() Store { return new(sql.DB) }

func newServer(context.Context, dep.Lazy[Store], dep.Env) *http.Server {
	return &http.Server{Addr: "127.0.0.1:0"}
}

func main() {
	ctx, log := context.Background(), slog.Default()
	var calls advice.Recorder
	all := advice.Chain(advice.LogValues(log), advice.Retry(advice.RetryPolicy{}), advice.Timeout(time.Second), advice.Recover(),
		advice.Cache(advice.CachePolicy{}), advice.Stack(), calls.Advice, sqltx.Advice[Store](nil, nil))
	app, life, err := NewApp(ctx, log, env.Override(newStore), env.Replace(log), env.Only[*http.Server](),
		env.AdviseAll(advice.When(advice.Match("Get*"), all)), env.Parallel(2), env.Observe(func(env.Event) {}))
	if err != nil {
		panic(err)
	}
	ctx = dep.Local(ctx, advice.Wrap(dep.Get[Store](app), all))
	tenants := env.NewKeyed(func(context.Context, string) (*App, func(context.Context) error, error) { return app, nil, nil })
	_, _, err = tenants.Acquire(ctx, "")
	graph := life.Graph()
	fmt.Println(canary.Canary{}, err, graph.Mermaid(), graph.DOT(), graph.JSON(), graph.HTML(), life.Run(ctx))
}
