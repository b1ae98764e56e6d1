package planner

import (
	"fmt"
	"reflect"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/proxy"
)

// A Wanted is the one component that a build is for. It serves a single build.
type Wanted struct {
	aim  graph.Aim
	t    reflect.Type
	step int // once the build has been planned
}

// Want returns the component of type t, for envtest.Get.
func Want(at CallSite, t reflect.Type) *Wanted {
	return &Wanted{aim: aim(at, "envtest.Get", t, ""), t: t}
}

// Option returns the option that builds just w and what it needs.
func (w *Wanted) Option() Option {
	return Option{func(r *request, _ string) { r.wanted = w }}
}

// roots finds w in g, and returns what must be built for it. w may be nil.
func (w *Wanted) roots(g *graph.Graph, only []graph.Aim) ([]int, *diag.Problem) {
	if w == nil {
		return nil, nil
	}
	n, problem := g.Want(w.aim, only)
	if problem != nil {
		return nil, problem
	}
	w.step = n.Index
	return []int{n.Index}, nil
}

// In returns the value of w in the environment that was built with its option.
func (w *Wanted) In(life *engine.Life) (reflect.Value, error) {
	v, err := life.Value(w.step)
	if err != nil || v.Type().AssignableTo(w.t) {
		return v, err
	}
	// The component is an interface that the wanted type implements.
	inner, _ := proxy.Unwrap(v.Interface())
	if inner == nil || !reflect.TypeOf(inner).AssignableTo(w.t) {
		return reflect.Value{}, fmt.Errorf("%s: %s holds a %T", w.aim.Option, life.Plan().Label(w.step), inner)
	}
	return reflect.ValueOf(inner), nil
}
