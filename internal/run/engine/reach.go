package engine

import (
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/scope"
)

// reach returns what the component of s can call, in this environment and in its
// ancestors. It errs on the side of too much.
func (l *Life) reach(s *step) scope.Reach {
	search := reachSearch{from: l, seen: map[Step]bool{}, found: scope.Reach{Own: l.program.locals()}}
	search.visit(l, s)
	return search.found
}

// locals returns the types of the local fields.
func (p *Program) locals() (types []reflect.Type) {
	for i := range p.steps {
		if s := p.step(i); s.Local {
			types = append(types, s.code.Type)
		}
	}
	return types
}

type reachSearch struct {
	from  *Life
	found scope.Reach
	seen  map[Step]bool
}

func (r *reachSearch) visit(l *Life, s *step) {
	if s == nil || r.seen[Step{l, s}] {
		return
	}
	r.seen[Step{l, s}] = true
	if !s.Role.Helper() && isData(s.code.Type, map[reflect.Type]bool{}) && !s.Proxied() {
		return
	}
	if s.Local {
		r.found.Locals = append(r.found.Locals, s.code.Type)
	}

	isInherited := s.Source == plan.Select && s.Level() > 0
	switch {
	case s.TakesEnv || s.TakesSelf:
		r.visitAll(l)
	case isInherited:
		r.visitInherited(l, s)
	case s.parent != none && l.family.ancestors[s.parent].Load() != nil:
		r.visitAll(l.family.ancestors[s.parent].Load())
	case s.Source == plan.Input || s.Source == plan.Ready:
		r.goOutside(l)
	}
	if s.Family != nil && s.Family.Inherits != none {
		for ancestor := range l.family.above(l.program.step(s.Family.Inherits)) {
			r.visit(ancestor, ancestor.program.catalog().offers[offerKey{as: s.code.Type, byRule: true}])
		}
	}
	for _, e := range s.Needs {
		leadsToParent := isInherited && e.To == s.Of
		if e.Kind != plan.After && !leadsToParent {
			r.visit(l, l.program.step(e.To))
		}
	}
	if s.Source == plan.Call || s.Source == plan.Fill {
		r.visitInvocations(l, s)
	}
}

// visitInvocations follows the invoke= functions that take s, since they are there
// to hand it other components.
func (r *reachSearch) visitInvocations(l *Life, s *step) {
	takes := func(e plan.Edge) bool {
		to := l.program.step(e.To)
		return e.Kind != plan.After && (to == s || to.Role == plan.Binding && to.Of == s.index)
	}
	for i := range l.program.steps {
		if invoked := l.program.step(i); invoked.Invoke && slices.ContainsFunc(invoked.Needs, takes) {
			for _, e := range invoked.Needs {
				r.visit(l, l.program.step(e.To))
			}
		}
	}
}

func (r *reachSearch) visitAll(l *Life) {
	for i := range l.program.steps {
		if s := l.program.step(i); s.Buildable || s.Level() > 0 {
			r.visit(l, s)
		}
	}
}

// visitInherited follows an ancestor's field into that ancestor's own plan.
func (r *reachSearch) visitInherited(l *Life, s *step) {
	for ancestor, selector := range l.family.above(s) {
		catalog := ancestor.program.catalog()
		if catalog.fields[selector] == nil {
			continue
		}
		if ancestor.family.assignedByHand(selector) {
			break
		}
		r.visit(ancestor, catalog.fields[selector])
		for key, offer := range catalog.offers {
			if key.selector == selector {
				r.visit(ancestor, offer)
			}
		}
		if l.family.ownerOf(s) != nil {
			return
		}
	}
	r.goOutside(l)
}

// goOutside notes a value that l was given. It was made before the local fields of l
// and of its descendants were, so it cannot lead to them.
func (r *reachSearch) goOutside(l *Life) {
	later := append(l.program.locals(), r.found.Own...)
	for i := range r.from.family.ancestors {
		if between := r.from.family.ancestors[i].Load(); between != nil && between.family.descendsFrom(l) {
			later = append(later, between.program.locals()...)
		}
	}
	if r.found.Outside {
		later = slices.DeleteFunc(later, func(t reflect.Type) bool { return !slices.Contains(r.found.Except, t) })
	}
	r.found.Outside, r.found.Except = true, later
}

// isData reports whether a value of type t has nothing in it to call or to send to.
func isData(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return true
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Func, reflect.Interface, reflect.Chan, reflect.UnsafePointer:
		return false
	case reflect.Pointer, reflect.Slice, reflect.Array:
		return isData(t.Elem(), seen)
	case reflect.Map:
		return isData(t.Key(), seen) && isData(t.Elem(), seen)
	case reflect.Struct:
		for i := range t.NumField() {
			if !isData(t.Field(i).Type, seen) {
				return false
			}
		}
	}
	return true
}
