package engine

import (
	"reflect"

	"github.com/knot/knot/internal/run/rvalue"
)

// slots holds the values of one build. Every step has a slot: a field of the
// environment, a field of the generated struct of hidden components, or a
// variable of its own. A slot is written by the goroutine that builds its step,
// and read only after that.
type slots struct {
	program     *Program
	frame       Frame
	env, hidden reflect.Value
	variables   []reflect.Value
	// public is the struct that the user gets. Where components may be built
	// after the build has returned it is a copy, so that nothing writes to it.
	public reflect.Value
}

func (v *slots) init(l *Life, frame Frame) {
	v.program, v.frame = l.program, frame
	v.env, v.hidden = frame.Slots()
	v.public = v.env
	if l.program.onDemand {
		v.public, _ = frame.Fresh(l).Slots()
	}
	if len(l.program.variables) > 0 {
		v.variables = make([]reflect.Value, len(l.program.variables))
		for i, t := range l.program.variables {
			v.variables[i] = reflect.New(t).Elem()
		}
	}
}

// of returns the variable that holds the value of s.
func (v *slots) of(s *step) reflect.Value {
	switch {
	case s.code.Hidden > 0:
		return rvalue.Field(v.hidden, s.code.Hidden-1)
	case s.variable != none:
		return v.variables[s.variable]
	}
	return rvalue.At(v.env, s.Place.Index)
}

// within returns the field that s selects from the value of its holder.
func (v *slots) within(holder reflect.Value, s *step) reflect.Value {
	return rvalue.At(holder, s.Place.Index[len(v.program.step(s.Of).Place.Index):])
}

// field returns the field of s in the struct that the user gets.
func (v *slots) field(s *step) reflect.Value { return rvalue.At(v.public, s.Place.Index) }

// scratch returns slots of the same shape that are all zero, for one call of
// generated code.
func (v *slots) scratch(l *Life) *slots {
	other := *v
	other.frame = v.frame.Fresh(l)
	other.env, other.hidden = other.frame.Slots()
	return &other
}
