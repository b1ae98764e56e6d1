package engine

import (
	"reflect"
	"slices"

	"github.com/knot/knot/internal/run/scope"
)

// reach returns what the component of s can call, in this environment and in its
// ancestors. It errs on the side of too much.
func (l *Life) reach(s *step) scope.Reach {
	graph := l.program.callGraph()
	search := reachSearch{from: l, found: scope.Reach{Own: graph.locals}}
	search.add(l, graph.ofStep(s))
	return search.found
}

// A reachSearch goes from environments to their ancestors only, so it ends.
type reachSearch struct {
	from  *Life
	found scope.Reach
}

// add notes what can be called in l, and follows it into l's ancestors.
func (r *reachSearch) add(l *Life, c *callees) {
	r.found.Locals = append(r.found.Locals, c.locals...)
	if c.given {
		r.goOutside(l)
	}
	for _, s := range c.exits {
		switch {
		case s.isInherited():
			r.addInherited(l, s)
		case s.parent != none && l.family.ancestors[s.parent].Load() != nil:
			ancestor := l.family.ancestors[s.parent].Load()
			r.add(ancestor, ancestor.program.callGraph().ofAll())
		case s.isGiven():
			r.goOutside(l)
		}
		if s.inheritsBinding() {
			r.addOffers(l, s)
		}
	}
}

// addInherited follows an ancestor's field into that ancestor's own plan.
func (r *reachSearch) addInherited(l *Life, s *step) {
	for ancestor, selector := range l.family.above(s) {
		if ancestor.program.catalog().fields[selector] == nil {
			continue
		}
		if ancestor.family.assignedByHand(selector) {
			break
		}
		r.add(ancestor, ancestor.program.callGraph().ofField(selector))
		if l.family.ownerOf(s) != nil {
			return
		}
	}
	r.goOutside(l)
}

// addOffers follows what the ancestors' own consumers get for the interface of s.
func (r *reachSearch) addOffers(l *Life, s *step) {
	for ancestor := range l.family.above(l.program.step(s.Family.Inherits)) {
		if offer := ancestor.program.catalog().offers[offerKey{as: s.code.Type, byRule: true}]; offer != nil {
			r.add(ancestor, ancestor.program.callGraph().ofStep(offer))
		}
	}
}

// goOutside notes a value that l was given. It was made before the local fields of l
// and of its descendants were, so it cannot lead to them.
func (r *reachSearch) goOutside(l *Life) {
	later := slices.Concat(l.program.callGraph().locals, r.found.Own)
	for i := range r.from.family.ancestors {
		if between := r.from.family.ancestors[i].Load(); between != nil && between.family.descendsFrom(l) {
			later = append(later, between.program.callGraph().locals...)
		}
	}
	if r.found.Outside {
		later = slices.DeleteFunc(later, func(t reflect.Type) bool { return !slices.Contains(r.found.Except, t) })
	}
	r.found.Outside, r.found.Except = true, later
}
