package engine

import (
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/internal/model/plan"
)

// A callGraph tells what the components of one program can call. Its answers are
// kept, so a child environment pays nothing for the size of its parent.
type callGraph struct {
	program *Program
	locals  []reflect.Type // of the local fields
	invoked []*step        // the invoke= functions
	isInert []bool         // by step: its value can call nothing
	known   syncMap        // of *callees, by a *step, a field's selector or wholeProgram
}

// callees is what some components can call, as far as their own program shows it.
type callees struct {
	locals []reflect.Type
	given  bool    // a value that the environment was given
	exits  []*step // that lead into an ancestor
}

type wholeProgram struct{}

func (p *Program) newCallGraph() *callGraph {
	g := &callGraph{program: p, isInert: make([]bool, len(p.steps)), known: new(sync.Map)}
	for i := range p.steps {
		s := p.step(i)
		g.isInert[i] = !s.Role.Helper() && !s.Proxied() && isData(s.code.Type, map[reflect.Type]bool{})
		if s.Local {
			g.locals = append(g.locals, s.code.Type)
		}
		if s.Invoke {
			g.invoked = append(g.invoked, s)
		}
	}
	return g
}

func (g *callGraph) ofStep(s *step) *callees {
	return g.remember(s, func(w *callWalk) { w.visit(s) })
}

// ofField covers a field, and what a child may be offered in its place.
func (g *callGraph) ofField(selector string) *callees {
	return g.remember(selector, func(w *callWalk) {
		catalog := g.program.catalog()
		w.visit(catalog.fields[selector])
		for key, offer := range catalog.offers {
			if key.selector == selector {
				w.visit(offer)
			}
		}
	})
}

func (g *callGraph) ofAll() *callees { return g.remember(wholeProgram{}, (*callWalk).visitAll) }

func (g *callGraph) remember(key any, walk func(*callWalk)) *callees {
	found, ok := g.known.Load(key)
	if !ok {
		w := &callWalk{callGraph: g, found: new(callees), seen: make([]bool, len(g.program.steps))}
		walk(w)
		found, _ = g.known.LoadOrStore(key, w.found)
	}
	return found.(*callees)
}

type callWalk struct {
	*callGraph
	found *callees
	seen  []bool // by step
}

func (w *callWalk) visit(s *step) {
	if w.seen[s.index] || w.isInert[s.index] {
		return
	}
	w.seen[s.index] = true
	if s.Local {
		w.found.locals = append(w.found.locals, s.code.Type)
	}

	switch {
	case s.isInherited() || s.parent != none || s.inheritsBinding():
		w.found.exits = append(w.found.exits, s)
	case s.isGiven():
		w.found.given = true
	}
	if s.TakesEnv || s.TakesSelf {
		w.visitAll()
	}
	for _, e := range s.Needs {
		leadsToParent := s.isInherited() && e.To == s.Of
		if e.Kind != plan.After && !leadsToParent {
			w.visit(w.program.step(e.To))
		}
	}
	if s.Source == plan.Call || s.Source == plan.Fill {
		w.visitInvocations(s)
	}
}

// visitInvocations follows the invoke= functions that take s, since they are there
// to hand it other components.
func (w *callWalk) visitInvocations(s *step) {
	takes := func(e plan.Edge) bool {
		to := w.program.step(e.To)
		return e.Kind != plan.After && (to == s || to.Role == plan.Binding && to.Of == s.index)
	}
	for _, invoked := range w.invoked {
		if slices.ContainsFunc(invoked.Needs, takes) {
			for _, e := range invoked.Needs {
				w.visit(w.program.step(e.To))
			}
		}
	}
}

func (w *callWalk) visitAll() {
	for i := range w.program.steps {
		if s := w.program.step(i); s.Buildable || s.Level() > 0 {
			w.visit(s)
		}
	}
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
