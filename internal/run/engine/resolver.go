package engine

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/rvalue"
)

// A resolver is the inside of the dep.Env of one constructor.
type resolver struct{ by Step }

func (r *resolver) Has(t reflect.Type) bool {
	_, err := r.find(t, "")
	return err == nil
}

func (r *resolver) Lookup(t reflect.Type, field string) (reflect.Value, error) {
	s, err := r.find(t, field)
	if err != nil {
		return reflect.Value{}, err
	}
	if offered, err := r.offered(s, t, field); offered.IsValid() || err != nil {
		return offered, err
	}
	return r.value(s)
}

// offered returns what an ancestor's own consumers get for its component s under
// the interface t, if that is anything else than s.
func (r *resolver) offered(s *step, t reflect.Type, field string) (reflect.Value, error) {
	l := r.by.life
	if s.Level() == 0 || s.Source != plan.Select || s.changed() || t.Kind() != reflect.Interface {
		return reflect.Value{}, nil
	}
	for ancestor, selector := range l.family.above(s) {
		if ancestor.family.hasClosed(selector) {
			break
		}
		v, err := ancestor.family.offer(offerKey{selector: selector, as: t, byRule: field == ""})
		if err != nil {
			return v, l.program.errorAt("get", s, err)
		}
		if v.IsValid() {
			return v, nil
		}
	}
	return reflect.Value{}, nil
}

func (r *resolver) find(t reflect.Type, field string) (*step, error) {
	program := r.by.life.program
	present := func(i int) bool {
		if r.present(i) {
			return true
		}
		offered, _ := r.offered(program.step(i), t, field) // a fake may stand for a field that it has pruned
		return offered.IsValid()
	}
	found, err := program.Lookup(Query{By: r.by.step.index, Type: t, Field: field, Present: present})
	if err != nil {
		return nil, program.errorAt("look up for", r.by.step, err)
	}
	return program.step(found), nil
}

// present leaves out what is off, the inputs that were not given, and the nil
// fields of inputs and parents.
func (r *resolver) present(index int) bool {
	l := r.by.life
	s := l.program.step(index)
	root := s
	for root.Source == plan.Select {
		root = l.program.step(root.Of)
	}
	for _, at := range []*step{s, root} {
		if at.Conditional && at.Buildable && l.builder.isOff(at) {
			return false
		}
	}
	if !root.isGiven() || root.changed() {
		return !root.isInput() || root.Source != plan.Unset
	}
	return !rvalue.IsNil(l.peek(s))
}

func (r *resolver) value(s *step) (reflect.Value, error) {
	l := r.by.life
	if s.Buildable {
		g := r.by.getter(s)
		v, err := g.try(context.Background())
		if isBareCycle(err) && s.Placeholder {
			return g.standIn(), nil
		}
		return v, g.settle(err)
	}
	// It is only a field of something else.
	v, err := r.value(l.program.step(s.Needs[0].To))
	if err != nil {
		return v, err
	}
	if s.Source == plan.Force {
		v, err = handle.Force(l.contexts.forWaiting(), v)
	} else {
		v = l.program.within(v, s)
		if !v.IsValid() {
			return v, l.program.errorAt("get", l.program.step(s.Of), errNil)
		}
		var offered reflect.Value
		offered, err = l.family.inherit(s)
		if offered.IsValid() {
			v = offered
		}
	}
	if err != nil {
		return v, l.program.errorAt("get", s, err)
	}
	return v, nil
}
