package vet

import (
	"errors"
	"go/ast"
	"go/types"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// checkLookup checks dep.Get, dep.Lookup and dep.Named on a value whose type
// is known. dep.Has is a question, to which no is a fair answer.
func (c *checker) checkLookup(call call) {
	env := c.concrete(c.Info.TypeOf(call.Args[0]))
	if call.arg == nil || env == nil || len(call.Args) != call.fn.Signature().Params().Len() {
		return
	}
	if _, tuple := gotype.Types(env).(*types.Tuple); tuple || types.IsInterface(gotype.Types(env)) || is(graph.Deref(env), "dep", "Env") {
		return
	}
	if graph.Deref(env).Kind() != graph.Struct {
		c.report(call.CallExpr, diag.Problem{
			Text: call.String() + " cannot look in a " + env.String(),
			Fix:  "pass a struct, a pointer to one, or a dep.Env",
		})
		return
	}
	g := c.layout(graph.Deref(env))
	if g == nil {
		return
	}
	query := graph.Lookup{Type: call.arg}
	if call.name == "dep.Named" {
		if query.Field, _ = c.text(call.Args[1]); query.Field == "" {
			return
		}
	}
	_, problem := g.Lookup(query)
	if problem == nil || c.declCalls("dep.Has", call.arg) {
		return
	}
	if query.Field == "" && errors.Is(problem, graph.ErrAmbiguous) {
		// A nil field is absent, so the rivals must be sure to be there.
		query.Present = c.surelySet(g)
		if _, p := g.Lookup(query); p == nil || !errors.Is(p, graph.ErrAmbiguous) {
			return
		}
	}
	problem.Text = call.String() + " cannot succeed: " + problem.Text
	c.report(call.CallExpr, *problem)
}

// surelySet returns a test for the fields of g that hold a value: those that
// cannot be nil, and those that an environment builds.
func (c *checker) surelySet(g *graph.Graph) func(*graph.Node) bool {
	_, built := c.known.envs[keyOf(g.Type)]
	built = built && !c.declCalls("env.Only", nil)
	return func(n *graph.Node) bool {
		if len(n.Place.If) > 0 {
			return false
		}
		switch gotype.Types(n.Type).Underlying().(type) {
		case *types.Basic, *types.Struct, *types.Array:
			return built || n.Stored()
		}
		return built && n.Role != plan.Part && !n.Tags().Input
	}
}

// declCalls reports whether the declaration being checked calls the named
// function, with the type argument arg unless that is nil.
func (c *checker) declCalls(name string, arg graph.Type) bool {
	for n := range ast.Preorder(c.decl) {
		if e, ok := n.(*ast.CallExpr); ok {
			if call := c.call(e); call.name == name && (arg == nil || call.arg != nil && call.arg.ID() == arg.ID()) {
				return true
			}
		}
	}
	return false
}
