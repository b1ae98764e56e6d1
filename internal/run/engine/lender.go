package engine

import (
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/closer"
	"github.com/knot/knot/internal/run/rvalue"
)

// A lender is a place that may hold a value which the environment did not make:
// an input or one of its exported fields, a ready value, or a parent's field.
type lender struct {
	step *step
	path []int // from the step's value down
	// Which of these the value that is looked for could be:
	itself, embedded bool
}

// borrows reports whether a lender holds v, or embeds it.
func (l *Life) borrows(v any) bool {
	for _, from := range l.program.lendersOf(reflect.TypeOf(v)) {
		held := rvalue.At(l.peek(from.step), from.path)
		if from.itself && holds(held, v) {
			return true
		}
		// An ancestor that knot has built knows what its components embed, which
		// spares reading them while they are in use.
		if !from.embedded || rvalue.IsNil(held) || from.step.Level() > 0 && l.family.ownerOf(from.step) != nil {
			continue
		}
		if slices.ContainsFunc(closer.Embedded(held.Interface()), func(inner any) bool { return identity(inner) == identity(v) }) {
			return true
		}
	}
	return false
}

// lendersOf returns the places that could hold a value of type t.
func (p *Program) lendersOf(t reflect.Type) []lender {
	if found, ok := p.lenders.Load(t); ok {
		return found.([]lender)
	}
	var lenders []lender
	for _, s := range p.borrowed {
		dynamic := s.code.Type.Kind() == reflect.Interface && (s.Source == plan.Input || s.Source == plan.Ready)
		from := lender{step: s, itself: t.AssignableTo(s.code.Type), embedded: dynamic || closer.MayEmbed(s.code.Type, t)}
		if from.itself || from.embedded {
			lenders = append(lenders, from)
		}
		if s.Input && s.Role == plan.Declared && s.parent == none {
			lenders = appendFields(lenders, s, nil, s.code.Type, t)
		}
	}
	p.lenders.LoadOrStore(t, lenders)
	return lenders
}

// appendFields adds the exported fields of an input that could hold a t. It
// enters nested structs, but follows no pointer other than the input itself: what
// lies behind one may be changing.
func appendFields(lenders []lender, s *step, path []int, holder, t reflect.Type) []lender {
	if path == nil && holder.Kind() == reflect.Pointer {
		holder = holder.Elem()
	}
	if holder.Kind() != reflect.Struct {
		return lenders
	}
	for i := range holder.NumField() {
		f := holder.Field(i)
		from := lender{step: s, path: append(slices.Clip(path), i)}
		switch {
		case f.Type.Kind() == reflect.Struct && (f.IsExported() || f.Anonymous):
			lenders = appendFields(lenders, s, from.path, f.Type, t)
		case f.IsExported():
			from.itself, from.embedded = t.AssignableTo(f.Type), closer.MayEmbed(f.Type, t)
			if from.itself || from.embedded {
				lenders = append(lenders, from)
			}
		}
	}
	return lenders
}
