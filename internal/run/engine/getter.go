package engine

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
)

// A getter is one component's way to have another built: the inside of a
// dep.Lazy or of a stand-in.
type getter struct {
	l      *Life
	by, to *step
}

func (g *getter) Get(ctx context.Context) (reflect.Value, error) {
	v, err := g.try(ctx)
	return v, g.settle(err)
}

// settle makes a cycle the failure of the build.
func (g *getter) settle(err error) error {
	if isBareCycle(err) {
		err = g.l.buildError(g.by, err)
		g.l.fail(err)
	}
	return err
}

func (g *getter) try(ctx context.Context) (reflect.Value, error) {
	l := g.l
	l.mu.Lock()
	l.use(g.by, g.to)
	st, returned := l.states[g.to.cell], l.returned
	l.mu.Unlock()
	if st == built {
		return l.slot(g.to), nil
	}
	if ctx == nil {
		ctx = context.Background()
	}
	w, dismiss := l.enlist()
	if dismiss != nil {
		defer dismiss()
	}
	var err error
	if dismiss != nil && returned && st <= building && ctx.Done() != nil {
		err = g.forceApart(ctx)
	} else {
		err = l.force(ctx, w, g.to)
	}
	if err != nil {
		return reflect.Value{}, err
	}
	return l.slot(g.to), nil
}

// forceApart builds on another goroutine, so that the caller can give up while
// the component is still made for the next one.
func (g *getter) forceApart(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return g.l.errorAt("get", g.to, err)
	}
	result := make(chan outcome, 1)
	go g.l.forceAndReport(g.to, result)
	select {
	case o := <-result:
		o.resume()
		return o.err
	case <-ctx.Done():
		return g.l.errorAt("wait for", g.to, ctx.Err())
	}
}

// knot returns a stand-in for to. It goes on forwarding after to is closed,
// as the component itself would: in a cycle, someone has to close last.
func (l *Life) knot(by, to *step) reflect.Value {
	g := &getter{l, by, to}
	v, _ := proxy.StandIn(to.code.Type, func(ctx context.Context) (reflect.Value, error) {
		l.mu.Lock()
		st := l.states[to.cell]
		l.mu.Unlock()
		if st == closed {
			return l.slot(to), nil
		}
		return g.Get(ctx)
	})
	return v
}

// A resolver is the inside of the dep.Env of the constructor by.
type resolver struct {
	l  *Life
	by *step
}

func (r *resolver) Has(t reflect.Type) bool {
	_, err := r.find(t, "")
	return err == nil
}

func (r *resolver) find(t reflect.Type, field string) (*step, error) {
	found, err := r.l.program.Lookup(Query{By: r.by.index, Type: t, Field: field, Present: r.present})
	if err != nil {
		return nil, r.l.errorAt("look up for", r.by, err)
	}
	return r.l.step(found), nil
}

// present leaves out the inputs that were not given, and the nil fields of
// inputs and parents.
func (r *resolver) present(step int) bool {
	root := r.l.step(step)
	for root.Source == plan.Select {
		root = r.l.step(root.Of)
	}
	if root.Source != plan.Input && root.Source != plan.Ready || root.Proxied() {
		return !root.isInput() || root.Source != plan.Unset
	}
	r.l.mu.Lock()
	defer r.l.mu.Unlock()
	return !rvalue.IsNil(r.l.peek(r.l.step(step)))
}

func (r *resolver) Lookup(t reflect.Type, field string) (reflect.Value, error) {
	s, err := r.find(t, field)
	if err != nil {
		return reflect.Value{}, err
	}
	return r.value(s)
}

func (r *resolver) value(s *step) (reflect.Value, error) {
	l := r.l
	if s.cell != none {
		g := getter{l, r.by, s}
		v, err := g.try(context.Background())
		if isBareCycle(err) && s.Placeholder {
			return l.knot(r.by, s), nil
		}
		return v, g.settle(err)
	}
	// It is only a field of something else.
	v, err := r.value(l.step(s.Needs[0].To))
	switch {
	case err != nil:
		return v, err
	case s.Source == plan.Force:
		if v, err = handle.Force(l.waitContext(), v); err != nil {
			return v, l.errorAt("get", s, err)
		}
	default:
		if v = l.within(v, s); !v.IsValid() {
			return v, l.errorAt("get", l.step(s.Of), errNil)
		}
	}
	return v, nil
}
