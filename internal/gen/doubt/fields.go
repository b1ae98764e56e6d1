package doubt

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts the closers in a struct that is tagged fields. They are components,
// so they look as if they were closed, but only the struct is.

// checkFields looks for what the constructor of n opens, and nothing could close.
func (c *bodyChecker) checkFields(n *graph.Node) {
	if !n.Tags().Fields || n.Tags().Close != "" || c.mayClose(n) || c.takenAsItIs(n) {
		return
	}
	f := c.constructor(n)
	if f == nil || closesLater(f) || c.consumerMayClose(n) {
		return
	}
	var open []string
	for _, part := range c.g.Nodes {
		isCloser := part.Role == plan.Part && part.Of == n.Index && part.Type.Closer() != ""
		if isCloser && c.opens(f, n, part.Place.Field().Name) && !c.consumerMayClose(part) {
			open = append(open, part.Name)
		}
	}
	if len(open) > 0 {
		c.warn(n, c.orNever(n, fix{text: "let its constructor return a cleanup"}),
			"nothing closes %s: the tag fields does not close what the struct holds", strings.Join(open, " or "))
	}
}

// opens reports whether the constructor f of n returns a literal with a new value in the
// field of that name.
func (c *bodyChecker) opens(f *function, n *graph.Node, field string) bool {
	for _, result := range f.results(0) {
		lit := literal(result)
		if lit == nil {
			continue
		}
		for _, e := range c.elements(lit) {
			if e.field.Name() == field && c.isNew(f, n, f.value(e.value)) {
				return true
			}
		}
	}
	return false
}

// isNew reports whether e, an expression in the constructor f of n, makes its value.
func (c *bodyChecker) isNew(f *function, n *graph.Node, e ast.Expr) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok {
		return literal(e) != nil
	}
	isGivenCloser := func(arg ast.Expr) bool {
		given := c.component(f.argument(n, arg))
		return given != nil && given.Type.Closer() != ""
	}
	// A method may be a getter, and a function that is given a closer may only wrap it.
	fn, ok := c.callee(call).(*types.Func)
	return ok && fn.Signature().Recv() == nil && !slices.ContainsFunc(call.Args, isGivenCloser)
}

// literal returns the composite literal that e is, or is the address of, or nil.
func literal(e ast.Expr) *ast.CompositeLit {
	if address, ok := e.(*ast.UnaryExpr); ok {
		e = ast.Unparen(address.X)
	}
	lit, _ := e.(*ast.CompositeLit)
	return lit
}

// closesLater reports whether a function literal in f mentions a Close, as one that
// waits for the end of the context may.
func closesLater(f *function) bool {
	for node := range ast.Preorder(f.Body) {
		lit, ok := node.(*ast.FuncLit)
		if !ok {
			continue
		}
		for inner := range ast.Preorder(lit) {
			if sel, ok := inner.(*ast.SelectorExpr); ok && sel.Sel.Name == "Close" {
				return true
			}
		}
	}
	return false
}

// mayClose reports whether the environment runs or closes n, which could then close
// what it holds.
func (c *bodyChecker) mayClose(n *graph.Node) bool {
	closing := c.env.Plan.Steps[n.Index].Close
	hasCloser := closing.Owned && valueType(n).Closer() != ""
	return n.Active() || closing.Cleanup || closing.Method != "" || hasCloser
}

// consumerMayClose reports whether mayClose holds for something that takes n, as it
// does for a server that is given a listener.
func (c *bodyChecker) consumerMayClose(n *graph.Node) bool {
	isN := func(e plan.Edge) bool { return e.To == n.Index && e.Kind != plan.After }
	for _, consumer := range c.built() {
		if consumer.Role == plan.Part || !slices.ContainsFunc(consumer.Needs, isN) {
			continue
		}
		passesOn := consumer.Source == plan.Alias || consumer.Source == plan.Group
		switch {
		case consumer.Role != plan.Binding && c.mayClose(c.g.Subject(consumer)):
			return true
		case passesOn && c.consumerMayClose(consumer):
			return true
		}
	}
	return false
}
