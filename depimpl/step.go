package depimpl

import (
	"context"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/run/closer"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/handle"
)

// A Step gives a [Table]'s Build the arguments that are not components.
type Step struct{ step engine.Step }

// Name returns the name of the [Row] that is to be built.
func (s Step) Name() string { return s.step.Key() }

// Unknown returns the error of a Build that has no case for that name, as after a
// bad merge.
func (s Step) Unknown() error {
	return diag.Problem{Text: "the generated wiring has no code for " + s.Name(), Fix: "run go generate"}
}

// Context returns the constructor's context.
func (s Step) Context() context.Context { return s.step.Context() }

// Env returns the constructor's dep.Env.
func (s Step) Env() dep.Env { return dep.Env(s.step.Env()) }

// Cleanup keeps the cleanup that a constructor returned, unless it also returned
// an error. It returns err. Format 2 returns its cleanups instead.
func (s Step) Cleanup(cleanup any, err error) error {
	if err == nil {
		s.step.Cleanup(cleanup)
	}
	return err
}

// Bind keeps a call that takes components, to be made later. That of a decorator
// gets a pointer to the value.
func (s Step) Bind(call Action) { s.step.Bind(call.method) }

// Decide keeps the answer of a condition.
func (s Step) Decide(holds bool) { s.step.Decide(holds) }

// Await waits for the context that a stop or close method has returned, unless it
// also returned an error. It returns err.
func Await(working context.Context, err error) error { return closer.Await(working, err) }

// Lazy returns the handle for the i'th of the component's lazy needs.
func Lazy[T any](s Step, i int) dep.Lazy[T] { return dep.Lazy[T](handle.NewLazy[T](s.step.Lazy(i))) }

// Self returns the environment that the user will get.
func Self[E any](s Step) *E { return s.step.Self().(*E) }

// An Action is a call on a component, such as the method that a tag names.
type Action struct{ method engine.Method }

// ActionOf takes it as a func, or a method expression such as (*http.Server).Close.
func ActionOf[T any, F func(T) | func(T) error | func(T, context.Context) | func(T, context.Context) error](method F) Action {
	var call func(context.Context, any) error
	takesContext := false
	switch f := any(method).(type) {
	case func(T):
		call = func(_ context.Context, v any) error { f(v.(T)); return nil }
	case func(T) error:
		call = func(_ context.Context, v any) error { return f(v.(T)) }
	case func(T, context.Context):
		call, takesContext = func(ctx context.Context, v any) error { f(v.(T), ctx); return nil }, true
	case func(T, context.Context) error:
		call, takesContext = func(ctx context.Context, v any) error { return f(v.(T), ctx) }, true
	}
	return Action{engine.Method{Call: call, TakesContext: takesContext}}
}
