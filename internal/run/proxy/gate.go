package proxy

import (
	"context"
	"reflect"
	"sync/atomic"

	"github.com/knot/knot/internal/run/rvalue"
)

// A Gate is where the calls of one method enter a generated shell.
type Gate struct {
	direct atomic.Pointer[any] // the target that it is connected to, or nil
	core   Core
	method int
	site   *Site // nil unless the core is advice
}

// Target is Core.Route for g's method, with no call while g is connected.
func (g *Gate) Target(ctx context.Context) any {
	return orRoute(ctx, g, (*Gate).route)
}

// orRoute takes route as a parameter because the inliner charges less for
// calling one, which is what lets it inline Target.
func orRoute(ctx context.Context, g *Gate, route func(*Gate, context.Context) any) any {
	if target := g.direct.Load(); target != nil {
		return *target
	}
	return route(g, ctx)
}

func (g *Gate) route(ctx context.Context) any { return g.core.Route(ctx, g.method) }

// Borrow returns a frame for one call, or nil if the caller is to make one.
func (g *Gate) Borrow() *Pooled {
	if g.site == nil {
		return nil
	}
	return g.site.pool.borrow(g.site.Frame)
}

// Call is Core.Call for g's method.
func (g *Gate) Call(ctx context.Context, frame any) error { return g.core.Call(ctx, g.method, frame) }

// interfaceShell returns a shell of the interface t. shell points to a struct as
// depimpl.Shell describes it.
func interfaceShell(t, shell reflect.Type, core Core, usual any) Shell {
	v := reflect.New(shell.Elem())
	v.Interface().(marked).mark().Core = core

	state := v.Elem()
	if sealed := state.Field(1).Kind() == reflect.Interface; sealed {
		if usual != nil {
			rvalue.Field(state, 1).Set(reflect.ValueOf(usual).Elem())
		}
		state = state.Field(0)
	}
	fields := state.Field(1)
	gates := make([]*Gate, fields.NumField())
	for i := range gates {
		gates[i] = (*Gate)(fields.Field(i).Addr().UnsafePointer()) // the field may be unexported
	}
	return newShell(box(t, v), gates, core)
}

// funcShell returns a shell of a func or a record.
func funcShell(entries []Entry, core Core) Shell {
	v := empty(entries[0].Target.Elem())
	gates := make([]*Gate, len(entries))
	for i, e := range entries {
		gates[i] = new(Gate)
		funcOf(v, i).Set(reflect.ValueOf(e.Func(gates[i])))
	}
	return newShell(v, gates, core)
}

func newShell(v reflect.Value, gates []*Gate, core Core) Shell {
	for i, g := range gates {
		g.core, g.method = core, i
		if a, ok := core.(*advised); ok {
			g.site = &a.sites[i]
		}
	}
	var last *any // shared by the gates that have the same target
	return Shell{Value: v, Connect: func(method int, target any) {
		if target == nil {
			gates[method].direct.Store(nil)
			return
		}
		if last == nil || *last != target {
			last = new(any)
			*last = target
		}
		gates[method].direct.Store(last)
	}}
}
