package graph

import (
	"github.com/knot/knot/internal/model/plan"
)

// linkOrderings reads the after= and if= tags. They belong to a field whatever
// builds it, so no replacement changes them.
func (g *Graph) linkOrderings() {
	for _, n := range g.Nodes {
		if n.Place == nil || n.Role == plan.Part || n.broken {
			continue
		}
		if len(n.Place.If) > 0 && !n.Tags().Input {
			g.linkConditions(n)
		}
		if n.Level() > 0 {
			continue
		}
		for _, name := range n.Tags().After {
			other, problem := g.Referent(n.Place, "after", name)
			switch {
			case problem != nil:
				g.rejectTag(n, "after", name, problem.Fix, "%s", problem.Text).from(problem)
			case other.Place == n.Place:
				g.reject(n, "name another field", "after=%s names the field itself", name).about("after=" + name)
			default:
				n.after = append(n.after, other.Index)
			}
		}
	}
}

// addOrderings adds the edges that hand nothing over: to helpers, and to what
// after= names.
func (g *Graph) addOrderings() {
	g.confineToModules()
	for _, n := range g.Nodes {
		// The handle of a lazy field builds nothing, and a given value is built already.
		waits := g.Body(n) == n && (n.Source != plan.Ready || n.Active())
		for _, i := range n.after {
			if waits {
				n.Needs = append(n.Needs, plan.Edge{To: i, Kind: plan.After})
			}
		}
		for _, c := range n.conditions {
			if c.node != plan.None {
				n.Needs = append(n.Needs, plan.Edge{To: c.node, Kind: plan.Helps})
			}
		}
		if n.Role.Helper() && n.Role != plan.Condition {
			served := g.Nodes[n.Of]
			if served.Source == plan.StandIn {
				served = g.Nodes[served.Twin]
			}
			// The decorator of a module that is off is skipped.
			served.Needs = append(served.Needs, plan.Edge{To: n.Index, Kind: plan.Helps, Optional: len(n.conditions) > 0})
		}
	}
}
