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
		if isCloser && c.opens(f, n, part.Place.Field()) && !c.consumerMayClose(part) {
			open = append(open, part.Name)
		}
	}
	if len(open) > 0 {
		c.warn(n, c.orNever(n, fix{text: "let its constructor return a cleanup"}),
			"nothing closes %s: the tag fields does not close what the struct holds", strings.Join(open, " or "))
	}
}

// opens reports whether the constructor f of n returns a literal with a new value in field.
func (c *bodyChecker) opens(f *function, n *graph.Node, field graph.Field) bool {
	isGivenCloser := func(e ast.Expr) bool {
		given := c.component(f.argument(n, e))
		return given != nil && given.Type.Closer() != ""
	}
	for _, result := range f.results(0) {
		value := element(literal(result), field)
		if value == nil {
			continue
		}
		value = f.value(value)
		if literal(value) != nil {
			return true
		}
		// A method may be a getter, and a function that is given a closer may only wrap it.
		if call, ok := value.(*ast.CallExpr); ok && c.callsFunction(call) && !slices.ContainsFunc(call.Args, isGivenCloser) {
			return true
		}
	}
	return false
}

func (c *bodyChecker) callsFunction(call *ast.CallExpr) bool {
	fn, ok := c.callee(call).(*types.Func)
	return ok && fn.Signature().Recv() == nil
}

// literal returns the composite literal that e is, or is the address of, or nil.
func literal(e ast.Expr) *ast.CompositeLit {
	if address, ok := e.(*ast.UnaryExpr); ok {
		e = ast.Unparen(address.X)
	}
	lit, _ := e.(*ast.CompositeLit)
	return lit
}

// element returns what a struct literal gives to field, or nil. lit may be nil.
func element(lit *ast.CompositeLit, field graph.Field) ast.Expr {
	if lit == nil {
		return nil
	}
	for i, e := range lit.Elts {
		pair, isKeyed := e.(*ast.KeyValueExpr)
		if !isKeyed && i == field.Index {
			return e
		}
		if isKeyed && types.ExprString(pair.Key) == field.Name {
			return pair.Value
		}
	}
	return nil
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
