package depimpl

import (
	"context"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/knot/knot/internal/run/proxy"
)

// This file serves the proxies of format 1. Those of format 2 start in shell.go.

// A Proxy is the state behind one generated proxy of type T. A proxy for an
// interface embeds it, so it has no exported methods.
type Proxy[T any] struct {
	proxyMark
	direct []atomic.Pointer[T]
	route  func(ctx context.Context, method int) *T
}

type proxyMark = proxy.Mark

// A Frame holds one call. It is a pointer to a struct that has the arguments
// after a leading context in fields A0, A1 and so on, then the results before
// a trailing error in R0, R1. A tag such as name:"id" gives a declared name.
type Frame[T any] interface {
	// Invoke makes the call on target and stores the results.
	Invoke(ctx context.Context, target T) error
}

// A Method describes a method of an interface, a field of a record, or a func.
type Method[T any] struct {
	Name           string
	Frame          Frame[T] // only its type matters
	Context, Error bool     // whether it has a leading context, a trailing error
}

// RegisterProxy makes T's proxy available, unless it has one already. Methods
// are numbered in the order given, which for a record is that of its fields.
// The methods that a proxy cannot declare go to usual, which may be nil.
func RegisterProxy[T any](build func(p *Proxy[T], usual T) T, methods []Method[T]) {
	invoke := func(ctx context.Context, target, frame any) error {
		return frame.(Frame[T]).Invoke(ctx, *target.(*T))
	}
	proxy.Register(reflect.TypeFor[T](), &proxy.Kind{
		Methods: sync.OnceValue(func() []proxy.Method {
			described := make([]proxy.Method, len(methods))
			for i, m := range methods {
				described[i] = proxy.NewMethod(m.Name, reflect.TypeOf(m.Frame).Elem(), m.Context, m.Error, invoke)
			}
			return described
		}),
		New: func(core proxy.Core, usual any) proxy.Shell {
			p := &Proxy[T]{proxyMark: proxyMark{Core: core}, direct: make([]atomic.Pointer[T], len(methods))}
			p.route = func(ctx context.Context, method int) *T {
				t, _ := core.Route(ctx, method).(*T)
				return t
			}
			var v T
			if usual != nil {
				v = *usual.(*T)
			}
			v = build(p, v)
			return proxy.Shell{Value: reflect.ValueOf(&v).Elem(), Connect: func(method int, target any) {
				t, _ := target.(*T)
				p.direct[method].Store(t)
			}}
		},
	})
}

// Direct returns the value on which the proxy calls the method itself, or nil
// if the call must go through Call.
func Direct[T any](ctx context.Context, p *Proxy[T], method int) *T {
	return orRoute(ctx, method, p.direct[method].Load(), p.route)
}

// orRoute takes route as a parameter because the inliner charges less for
// calling one, which is what lets it inline Direct.
func orRoute[T any](ctx context.Context, method int, t *T, route func(context.Context, int) *T) *T {
	if t == nil {
		t = route(ctx, method)
	}
	return t
}

// Call runs the call that frame, a Frame[T], holds. For a method with no error
// result it returns nil or panics.
func Call[T any](ctx context.Context, p *Proxy[T], method int, frame any) error {
	return p.Core.Call(ctx, method, frame)
}
