package doubt

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/flow"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts values that are closed twice, or by the wrong owner.

// closer returns the method that the environment calls to close n, or "".
func (c *bodyChecker) closer(n *graph.Node) string {
	switch closing := c.env.Plan.Steps[n.Index].Close; {
	case closing.Method != "":
		return closing.Method
	case !closing.Owned || closing.Never || closing.Cleanup || closing.Explicit || c.g.EmbeddedNeed(n, valueType(n)) != nil:
		return ""
	}
	return valueType(n).Closer()
}

// isClosed reports whether the environment, or the parent that n belongs to, closes n.
func (c *bodyChecker) isClosed(n *graph.Node) bool {
	if n.Level() > 0 {
		return n.Role == plan.Declared && !n.Tags().Input && n.Tags().Close != "-" && n.Type.Closer() != ""
	}
	closing := c.env.Plan.Steps[n.Index].Close
	return c.closer(n) != "" || closing.Cleanup && !closing.Never
}

// checkBorrowed doubts a constructor that returns a closer from inside its parameter.
func (c *bodyChecker) checkBorrowed(n *graph.Node) {
	f := c.constructor(n)
	if f == nil || c.closer(n) == "" || n.Tags().Close != "" {
		return
	}
	for _, result := range f.results(0) {
		holder, fields := c.heldBy(f, n, result)
		if holder != nil && len(fields) > 0 && c.closedElsewhere(n, holder, fields) {
			c.warn(n, c.addTag(n, "close=-"), "%s takes it from inside %s, yet the environment closes it as its own",
				n.Provider.Origin.Name(), c.name(holder))
			return
		}
	}
}

// heldBy returns the component that e is part of, and the fields that lead from that to e.
func (c *bodyChecker) heldBy(f *function, n *graph.Node, e ast.Expr) (*graph.Node, []*types.Var) {
	if holder := c.component(f.argument(n, e)); holder != nil {
		return holder, nil
	}
	inner, field := c.selected(f, f.value(e))
	if field == nil {
		return nil, nil
	}
	holder, fields := c.heldBy(f, n, inner)
	return holder, append(fields, field)
}

// selected takes x.f apart, and likewise the call of a method that returns a field.
func (c *bodyChecker) selected(f *function, e ast.Expr) (x ast.Expr, field *types.Var) {
	switch e := e.(type) {
	case *ast.UnaryExpr:
		return c.selected(f, ast.Unparen(e.X))
	case *ast.SelectorExpr:
		if field, ok := c.prog.Info.Uses[e.Sel].(*types.Var); ok && field.IsField() {
			return e.X, field
		}
	case *ast.CallExpr:
		method, isMethod := e.Fun.(*ast.SelectorExpr)
		if getter := c.function(c.callee(e)); isMethod && getter != nil && getter.receiver() != nil {
			for _, result := range getter.results(0) {
				if sel, ok := result.(*ast.SelectorExpr); ok && getter.Variable(sel.X) == getter.receiver() {
					_, field = c.selected(getter, sel)
					return method.X, field
				}
			}
		}
	}
	return nil, nil
}

// closedElsewhere reports whether n, which is in these fields of holder, has an owner
// that the engine cannot see.
func (c *bodyChecker) closedElsewhere(n, holder *graph.Node, fields []*types.Var) bool {
	unexported := slices.ContainsFunc(fields, func(f *types.Var) bool { return !f.Exported() })
	named := slices.ContainsFunc(fields, func(f *types.Var) bool { return !f.Embedded() })
	switch {
	case !named || c.g.NeedAs(holder, valueType(n)) != nil:
		return false
	case holder.Tags().Input:
		return unexported
	}
	return c.isClosed(holder)
}

// checkClosesAnother doubts a cleanup or a closer of n that closes another component.
func (c *bodyChecker) checkClosesAnother(n *graph.Node) {
	s := closeSearch{bodyChecker: c, n: n, stored: map[diag.Pos]*graph.Node{}, found: map[*graph.Node]bool{}}
	for _, a := range arguments(n.Args) {
		if a.Field != nil {
			s.stored[a.Field.Pos] = c.component(&a)
		}
	}
	closing := c.env.Plan.Steps[n.Index].Close
	s.constructor = c.constructor(n)
	if s.constructor != nil {
		s.findStored()
		if closing.Cleanup && !closing.Never {
			s.who = "the cleanup of " + c.name(n)
			for _, cleanup := range s.constructor.results(1) {
				s.search(s.constructor, cleanup, 0)
			}
		}
	}
	for _, name := range []string{c.closer(n), n.Tags().Stop} {
		if fn, promoted := method(valueType(n), name); fn != nil && !promoted && c.ownFunction(fn) != nil {
			s.who = "the " + name + " of " + c.name(n)
			s.search(c.ownFunction(fn), c.ownFunction(fn).Body, 0)
		}
	}
}

// A closeSearch looks for the components that closing n closes too.
type closeSearch struct {
	*bodyChecker
	n           *graph.Node
	constructor *function                // may be nil
	stored      map[diag.Pos]*graph.Node // by the field that holds it
	who         string                   // names the code that is being searched
	found       map[*graph.Node]bool
}

// findStored notes the fields in which the constructor puts components.
func (s *closeSearch) findStored() {
	info := s.prog.Info
	store := func(field types.Object, value ast.Expr) {
		if other := s.component(s.constructor.argument(s.n, value)); field != nil && other != nil {
			s.stored[s.prog.Pos(field.Pos())] = other
		}
	}
	for node := range ast.Preorder(s.constructor.Body) {
		for targets, value := range flow.Assignments(node) {
			if sel, ok := targets[0].(*ast.SelectorExpr); ok {
				store(info.Uses[sel.Sel], value)
			}
		}
		if lit, ok := node.(*ast.CompositeLit); ok {
			for _, e := range s.elements(lit) {
				store(e.field, e.value)
			}
		}
	}
}

// search goes through code, which is in f, and through the methods of n that it mentions.
func (s *closeSearch) search(f *function, code ast.Node, depth int) {
	for node := range ast.Preorder(code) {
		sel, ok := node.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		fn, ok := s.prog.Info.Uses[sel.Sel].(*types.Func)
		if !ok {
			continue
		}
		if other := s.receiver(f, sel.X); other != nil {
			s.report(other, fn.Name(), sel)
		} else if s.isOwnMethod(fn) && depth < maxCalls && s.ownFunction(fn) != nil {
			s.search(s.ownFunction(fn), s.ownFunction(fn).Body, depth+1)
		}
	}
}

func (s *closeSearch) isOwnMethod(fn *types.Func) bool {
	own, _, _ := types.LookupFieldOrMethod(gotype.Types(valueType(s.n)), true, fn.Pkg(), fn.Name())
	return own != nil && own.Pos() == fn.Pos()
}

// receiver returns the other component that e is, or nil.
func (s *closeSearch) receiver(f *function, e ast.Expr) *graph.Node {
	if f == s.constructor {
		if other := s.component(f.argument(s.n, e)); other != nil {
			return other
		}
	}
	if sel, ok := f.value(e).(*ast.SelectorExpr); ok && s.prog.Info.Uses[sel.Sel] != nil {
		return s.stored[s.prog.Pos(s.prog.Info.Uses[sel.Sel].Pos())]
	}
	return nil
}

func (s *closeSearch) report(other *graph.Node, name string, at ast.Node) {
	other = s.g.Body(other)
	closes := name == "Close" || name == "Shutdown" || name == other.Tags().Close
	hasOwner := other.Level() > 0 || s.isClosed(other)
	if !closes || s.found[other] || !hasOwner || s.g.Explicit && other.Place == nil {
		return
	}
	s.found[other] = true
	call := diag.At("calls its "+name, s.prog.Pos(at.Pos()))
	switch closing := s.env.Plan.Steps[other.Index].Close; {
	case other.Level() > 0:
		s.warn(s.n, fix{text: "remove that call"}, "%s closes the parent's %s: it %s", s.who, other.Name, call)
	case closing.Cleanup || closing.Method != "":
		s.warn(other, fix{text: "remove that call"}, "it is closed twice: %s, and by %s, which %s", closing, s.who, call)
	default:
		s.warn(other, s.addTag(other, "close=-").or("remove that call"), "it is closed twice: by the environment, and by %s, which %s", s.who, call)
	}
}
