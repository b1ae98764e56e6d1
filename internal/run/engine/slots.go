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
	frame       Frame
	env, hidden reflect.Value
	variables   []reflect.Value
}

func (v *slots) init(program *Program, frame Frame) {
	v.frame = frame
	v.env, v.hidden = frame.Slots()
	if len(program.variables) > 0 {
		v.variables = make([]reflect.Value, len(program.variables))
		for i, t := range program.variables {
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
func (p *Program) within(holder reflect.Value, s *step) reflect.Value {
	return rvalue.At(holder, s.Place.Index[len(p.step(s.Of).Place.Index):])
}

// scratch returns slots of the same shape that are all zero, for one call of
// generated code.
func (v *slots) scratch(l *Life) *slots {
	other := *v
	other.frame = v.frame.Fresh(l)
	other.env, other.hidden = other.frame.Slots()
	return &other
}
