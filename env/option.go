package env

import (
	"reflect"
	"time"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/planner"
)

// An Option changes how an environment is built. It can be used for any number
// of builds, concurrently too. The zero Option does nothing.
//
// An option that is about one component picks it by type: the component of that
// very type, or else the one of an interface type that it implements. Matching
// none, or several, fails the build before any constructor runs.
type Option planner.Option

// Provide lists constructors. Each fills the field that its result fits; one
// that fills none is a hidden component, built only if something needs it. Two
// for one field are an error.
//
// A package-level variable that holds a Provide can be named in use= of a
// //dep:env directive.
func Provide(constructors ...any) Option {
	return Option(planner.Provide(planner.Caller(), constructors))
}

// Value is [Provide] for a ready value, and the way to give [FixEnv] an input.
// The environment never closes v.
func Value[T any](v T) Option {
	return Option(planner.Ready(planner.Caller(), reflect.ValueOf(&v).Elem(), false))
}

// Override builds components with these constructors, in place of what the
// environment has. The last Override or [Replace] of a component counts. What
// only the old constructor needed is not built, and its field stays zero.
func Override(constructors ...any) Option {
	return Option(planner.Override(planner.Caller(), constructors))
}

// Replace is [Override] for a ready value, which must not be nil. It is advised
// as its field says, and never closed. T may also be an interface that a
// constructor takes, even if no field has that type.
func Replace[T any](v T) Option {
	return Option(planner.Ready(planner.Caller(), reflect.ValueOf(&v).Elem(), true))
}

// Decorate gives each decorator the component of its result's type, and gives
// consumers what it returns. A decorator is a func(T) T that may take further
// components, as a constructor does, and may also return an error.
//
// The first that is listed is innermost, and advice goes around them all. Only
// the original is started, stopped and closed. Like [Provide] and [Override],
// Decorate can be part of use= in a //dep:env directive.
func Decorate(decorators ...any) Option {
	return Option(planner.Decorate(planner.Caller(), decorators))
}

// At aims opt at one field, where its type does not say which. field is a name,
// or a path such as "Storage.DB" or "Config.DSN".
func At(field string, opt Option) Option {
	return Option(planner.At(planner.Caller(), field, planner.Option(opt)))
}

// Only builds just the component T and what it needs, and leaves the other
// fields zero. Several add up.
func Only[T any]() Option { return Option(planner.Only(planner.Caller(), reflect.TypeFor[T]())) }

// Advise wraps the component T, or if T is not callable, wraps it wherever it
// is handed over as an interface. Advice from options goes outside that from
// tags, and the first is outermost.
func Advise[T any](a ...advice.Advice) Option {
	return Option(planner.Advise(planner.Caller(), reflect.TypeFor[T](), a))
}

// AdviseAll is [Advise] for every component that can be wrapped, other than
// advice itself.
func AdviseAll(a ...advice.Advice) Option { return Option(planner.Advise(planner.Caller(), nil, a)) }

// Parallel runs up to n constructors at once, each when what it needs is built.
// The first failure cancels the contexts of the others, and the build waits for
// them before it rolls back.
func Parallel(n int) Option { return Option(planner.Parallel(planner.Caller(), n)) }

// An Event is the end of a constructor, a start or stop method, a runner or a
// cleanup.
type Event struct {
	Op        string // "build", "start", "run", "stop" or "close"
	Component string // its field, or its type if it has none
	Duration  time.Duration
	Err       error
}

// Observe calls f with each [Event]. Calls for one environment never overlap,
// though they may come from different goroutines. If f panics at any but a
// "build" event, closing goes on and returns the panic as an error.
func Observe(f func(Event)) Option {
	var observe func(engine.Event)
	if f != nil {
		observe = func(e engine.Event) { f(Event(e)) }
	}
	return Option(planner.Observe(planner.Caller(), observe))
}

// ShutdownTimeout bounds the closing that [Lifecycle.Run] does, and the rollback
// of a failed build or start. It is 30 seconds unless set. If a component overruns
// it, the others get 5 seconds more.
func ShutdownTimeout(d time.Duration) Option {
	return Option(planner.ShutdownTimeout(planner.Caller(), d))
}

// Group makes one option of several.
func Group(opts ...Option) Option { return Option(planner.Group(planner.Options(opts))) }
