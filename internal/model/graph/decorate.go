package graph

import (
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// Decorate adds decorators to the components that they match, each outside those
// that are there already. Only the generator has a finder.
func (g *Graph) Decorate(decorators []*Provider, finder Finder) {
	if len(decorators) == 0 {
		return
	}
	defer g.startLinking(finder)()
	for _, p := range decorators {
		aim := Aim{
			Option: "env.Decorate(" + p.Origin.Name() + "), which takes " + p.Result.String() + ",",
			Pos:    p.Origin.Pos(), Type: p.Result, Field: p.Field, Module: p.Module,
		}
		found, problem := g.Match(aim)
		if problem != nil {
			g.Problems = append(g.Problems, *problem)
		}
		for _, n := range found {
			if !n.Type.AssignableTo(p.Result) {
				g.Problems = append(g.Problems, diag.Problem{
					Pos: aim.Pos, Text: aim.Option + " does not fit " + g.describe(n),
					Fix: "let it take and return " + n.Type.String(), Cause: ErrMissing,
				})
				continue
			}
			r := resolver{g: g, n: g.addHelper(plan.Decorator, n, p), self: n}
			r.call(p)
		}
	}
}
