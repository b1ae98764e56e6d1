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
	return r.value(s)
}

func (r *resolver) find(t reflect.Type, field string) (*step, error) {
	program := r.by.life.program
	found, err := program.Lookup(Query{By: r.by.step.index, Type: t, Field: field, Present: r.present})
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
	if given := root.Source == plan.Input || root.Source == plan.Ready; !given || root.changed() {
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
		v = l.slots.within(v, s)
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
