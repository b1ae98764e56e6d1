package env

import (
	"context"

	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/run/engine"
)

// A Lifecycle runs and closes one environment. It comes from [FixEnv] or a
// generated function, and is safe for concurrent use.
type Lifecycle engine.Life

// Run starts the components tagged run, dependencies first, and waits until ctx
// ends, one of them fails, all have returned, or Close is called. With no
// runners it waits for ctx or Close. It then closes the environment, within the
// [ShutdownTimeout], and returns the failures of running and of closing.
//
// Each runner has a context of its own, which is cancelled at its turn to close,
// and has stopped before anything that it depends on is closed. A stop that was
// asked for is no error; a runner's panic is one. Run may be called once.
func (l *Lifecycle) Run(ctx context.Context) error { return (*engine.Life)(l).Run(ctx) }

// Close releases what was built, dependents first. It goes on past errors and
// panics, and joins them. Later and concurrent callers wait and get the same
// result. Close on a nil Lifecycle does nothing.
//
// Cleanups get ctx. If one has not returned shortly after ctx ends, Close
// returns an error that names it; the components behind it are closed when it
// does return.
func (l *Lifecycle) Close(ctx context.Context) error {
	if l == nil {
		return nil
	}
	return (*engine.Life)(l).Close(ctx)
}

// Graph returns the components, their edges and their present state.
func (l *Lifecycle) Graph() Graph {
	life := (*engine.Life)(l)
	return Graph{diagram.Draw(life.Plan(), func(step int, n *diagram.Node) {
		state, took := life.Status(step)
		n.State, n.BuildTime = diagram.State(state), took
	})}
}
