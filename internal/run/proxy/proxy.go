// Package proxy puts advice, stand-ins and local dispatch in front of callable
// values: funcs, records of funcs, and interfaces that have a generated proxy.
//
// A proxy has two halves. The shell has the component's type; it is generated
// code over package depimpl, or is made by reflection. The Core behind it decides
// where each call goes. Every proxy does one job, so the engine stacks them:
//
//	v, untie := proxy.StandIn(t, resolve)
//	v = proxy.Local(t, v, env)
//	v, err := proxy.Advise(t, v, "Users", env, []advice.Advice{outer, inner})
//
// A value that is passed in need only be assignable to t. One that is returned
// has type t exactly. StandIn and Local panic unless Can(t).
//
// Throughout, a target is a pointer to a value of type t, held in an any.
package proxy

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/scope"
)

// Advise is advice.Wrap for the engine: it wraps v, a component of env, in
// list, which is a []advice.Advice with the outermost first. It returns an
// error if t cannot be wrapped or if advice refuses a method. A nil v, or one
// that no advice applies to, comes back unwrapped.
//
// Package advice sets it, since this package cannot import that one.
var Advise func(t reflect.Type, v reflect.Value, component string, env *scope.Env, list any) (reflect.Value, error)

// A Core routes the calls that a shell cannot send straight to a target.
type Core interface {
	// Route returns the target that the shell may call itself with this
	// context, or nil if the call must go through Call.
	Route(ctx context.Context, method int) any

	// Call runs the call whose arguments are in frame and leaves the results
	// there. If the method has no error result, it panics instead of failing.
	Call(ctx context.Context, method int, frame any) error
}

// A Shell is the typed half of a proxy.
type Shell struct {
	Value reflect.Value

	// Connect sends the calls of one method straight to target from now on,
	// or through the Core again if target is nil. Its calls must not overlap.
	Connect func(method int, target any)
}

// A Mark is embedded in generated proxies, so that Unwrap knows them.
type Mark struct{ Core Core }

func (m *Mark) mark() *Mark { return m }

type marked interface{ mark() *Mark }

// Unwrap strips from v the interface proxies that advice.Wrap made. It stops,
// with managed set, at a proxy that an environment made: a stand-in, a Local
// proxy, or the advice of a component.
func Unwrap(v any) (inner any, managed bool) {
	for {
		core := coreOf(v)
		a, ok := core.(*advised)
		if !ok || a.env != nil {
			return v, core != nil
		}
		v = a.component()
	}
}

// coreOf returns the Core behind the proxy of an interface, or else nil.
func coreOf(v any) Core {
	if m, ok := v.(marked); ok {
		return m.mark().Core
	}
	return nil
}

// box returns a new variable of type t that holds v, or zero if v is invalid.
func box(t reflect.Type, v reflect.Value) reflect.Value {
	boxed := reflect.New(t).Elem()
	if v.IsValid() {
		boxed.Set(v)
	}
	return boxed
}

// IsNil reports whether v, a func, record or interface, is nil.
func IsNil(v reflect.Value) bool {
	return v.Kind() != reflect.Struct && v.IsNil()
}

// funcOf returns the func behind one method of v, a func or a record.
func funcOf(v reflect.Value, method int) reflect.Value {
	if v.Kind() == reflect.Func {
		return v
	}
	return reflect.Indirect(v).Field(method)
}
