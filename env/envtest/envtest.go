// Package envtest builds environments in tests.
//
// Each function takes the production wiring with the options of package env, fails
// the test on an error, and closes what it has built when the test ends.
package envtest

import (
	"context"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/planner"
	"github.com/knot/knot/internal/run/rvalue"
)

// closeTimeout turns a cleanup that hangs into a failure that names it.
const closeTimeout = 30 * time.Second

// New builds E with [env.FixEnv] and closes it when the test ends. An error from
// the build is fatal, and one from closing fails the test.
func New[E any](t testing.TB, opts ...env.Option) *E {
	t.Helper()
	e, _ := build[E](t, opts)
	return e
}

// Get builds just the component T of the environment E and what it needs, as [New]
// does under [env.Only], and returns it. It need not have a field.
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
	v, err := wanted.In((*engine.Life)(life))
	if err != nil {
		t.Fatalf("envtest: %v", err)
		return zero
	}
	return rvalue.As[T](v)
}

// Start is [New] followed by [env.Lifecycle.Start]: when it returns, the start
// methods are done and the runners have been launched. They are stopped when the
// test ends.
//
// An error from starting is fatal. A runner's failure fails the test as soon as it
// happens, and leaves the other components as they are.
func Start[E any](t testing.TB, opts ...env.Option) *E {
	t.Helper()
	watching := make(chan struct{})
	var started bool
	t.Cleanup(func() { // after the closing, which ends the watch
		if started {
			<-watching
		}
	})
	e, life := build[E](t, opts)
	if life == nil {
		return nil
	}
	if err := life.Start(t.Context()); err != nil {
		t.Fatalf("envtest: %v", err)
		return nil
	}
	started = true
	go func() {
		defer close(watching)
		if err := (*engine.Life)(life).AwaitFailure(); err != nil {
			t.Errorf("envtest: %v", err)
		}
	}()
	return e
}

// build returns nils if it has failed the test.
func build[E any](t testing.TB, opts []env.Option) (*E, *env.Lifecycle) {
	t.Helper()
	e, life, err := env.FixEnv[E](t.Context(), opts...)
	if err != nil {
		t.Fatalf("envtest: %v", err)
		return nil, nil
	}
	t.Cleanup(func() {
		t.Helper()
		// The test's own context has ended by now.
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		if err := life.Close(ctx); err != nil {
			t.Errorf("envtest: %v", err)
		}
	})
	return e, life
}
