package envtest

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/planner"
	"github.com/knot/knot/internal/run/rvalue"
)

// closeTimeout turns a cleanup that hangs into a failure that names it.
const closeTimeout = 30 * time.Second

// New builds the environment E and closes it when the test ends. An error from
// the build is fatal, and one from closing fails the test.
func New[E any](t testing.TB, opts ...env.Option) *E {
	t.Helper()
	e, life := build[E](t, opts)
	if life != nil {
		closeAtEnd(t, life, closeTimeout)
	}
	return e
}

// Get builds just the component T of the environment E and what it needs, as [New]
// does under [env.Only], and returns it. It need not have a field. If T is an
// interface, the test gets what a constructor would, advice included.
//
// If several components have the type T, it takes the one that is tagged default, or
// that an option env.At("Field", env.Only[T]()) names.
func Get[T, E any](t testing.TB, opts ...env.Option) T {
	t.Helper()
	var zero T
	wanted := planner.Want(planner.Caller(), reflect.TypeFor[T]())
	_, life := build[E](t, append(slices.Clip(opts), env.Option(wanted.Option())))
	if life == nil {
		return zero
	}
	closeAtEnd(t, life, closeTimeout)
	v, err := wanted.In(life)
	if err != nil {
		t.Fatalf("envtest: %v", err)
		return zero
	}
	return rvalue.As[T](v)
}

// Start is [New] followed by [env.Lifecycle.Start]: when it returns, the start
// methods are done and the runners have been launched. They are stopped when the
// test ends, within the [env.ShutdownTimeout].
//
// An error from starting is fatal, and a runner's failure fails the test. Neither
// that nor [env.ErrDone] stops the other components before the test ends.
func Start[E any](t testing.TB, opts ...env.Option) *E {
	t.Helper()
	e, life := build[E](t, opts)
	if life == nil {
		return nil
	}
	var watch sync.WaitGroup
	t.Cleanup(watch.Wait) // it runs after the closing, which ends the watch
	closeAtEnd(t, life, life.ShutdownTimeout())
	if err := life.Start(t.Context()); err != nil {
		t.Fatalf("envtest: %v", err)
		return nil
	}
	// A test that waits for a runner that has failed should say why.
	watch.Add(1)
	go func() {
		defer watch.Done()
		if err := life.AwaitFailure(); err != nil {
			t.Errorf("envtest: %v", err)
		}
	}()
	return e
}

// build returns nils if it has failed the test.
func build[E any](t testing.TB, opts []env.Option) (*E, *engine.Life) {
	t.Helper()
	e, life, err := env.FixEnv[E](t.Context(), opts...)
	if err != nil {
		t.Fatalf("envtest: %v", err)
		return nil, nil
	}
	return e, (*engine.Life)(life)
}

func closeAtEnd(t testing.TB, life *engine.Life, timeout time.Duration) {
	t.Helper()
	t.Cleanup(func() {
		t.Helper()
		// The test's own context has ended by now.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), timeout)
		defer cancel()
		if err := life.Close(ctx); err != nil {
			t.Errorf("envtest: %v", err)
		}
	})
}
