package env

import (
	"context"

	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/run/engine"
)

// A Lifecycle runs and closes one environment. It comes from [FixEnv] or a
// generated function, and is safe for concurrent use.
type Lifecycle engine.Life

// Start calls the methods that start tags name and waits for each, launches the
// components tagged run, and returns. It goes dependencies first, and start
// methods go before the runners that they do not need.
//
// ctx bounds the starting only. If a start method fails, ctx ends or Close is
// called, Start stops what it had started, closes the environment and returns the
// error. After it succeeds, call [Lifecycle.Run] or [Lifecycle.Close], either of
// which returns a runner's failure. Start may be called once.
func (l *Lifecycle) Start(ctx context.Context) error { return (*engine.Life)(l).Start(ctx) }

// Run starts the environment, unless [Lifecycle.Start] has, and waits until ctx
// ends, Close is called, or a runner fails or returns [ErrDone]. If there are
// runners and no started component, it also ends when all have returned. It then
// closes the environment, within the [ShutdownTimeout], and returns the failures
// of starting, running and closing.
//
// Each runner has a context of its own, which is cancelled at its turn to close,
// and has stopped before anything that it depends on is closed. A stop that was
// asked for is no error; a runner's panic is one. Run may be called once.
func (l *Lifecycle) Run(ctx context.Context) error { return (*engine.Life)(l).Run(ctx) }

// Close stops what was started and releases what was built, one component at a
// time and dependents first. It goes on past errors and panics, and joins them.
// Later and concurrent callers wait and get the same result. Close on a nil
// Lifecycle does nothing.
//
// Stop methods and cleanups get ctx. When it ends, whatever a stuck component does
// not need is closed with a live context, and the rest when that component
// returns. Close waits 100 ms for this, and then returns an error that names it.
func (l *Lifecycle) Close(ctx context.Context) error {
	if l == nil {
		return nil
	}
	return (*engine.Life)(l).Close(ctx)
}

// Graph returns the components, their edges and their present state. Unlike
// depgen graph, it has no source positions.
func (l *Lifecycle) Graph() Graph {
	life := (*engine.Life)(l)
	return Graph{diagram.Draw(life.Plan(), func(step int, n *diagram.Node) {
		state, took := life.Status(step)
		n.State, n.BuildTime = diagram.State(state), took
	})}
}
