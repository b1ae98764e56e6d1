package graph

import (
	"slices"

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
			other, problem := g.namedFrom(name, n.Module, nil)
			switch {
			case problem != nil:
				g.reject(n, problem.Fix, "after=%s: %s", name, problem.Text).Notes = problem.Notes
			case other.Place == n.Place:
				g.reject(n, "name another field", "after=%s names the field itself", name)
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
		waits := g.body(n) == n && (n.Source != plan.Ready || n.Active())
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

// closingOrder returns the reverse of the order of building, adjusted so that a
// runner stops before what it may use without needing it.
func (g *Graph) closingOrder(built []int) []int {
	order := slices.Clone(built)
	if slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Active() && n.Needed }) {
		users := g.users()
		invoked := g.protectInvoked(users)
		if opened := g.protectOpen(order, users); opened || invoked {
			if opened {
				// What is pulled forward must not pass the fields that it may read.
				order = g.openLast(order, func(n *Node) bool { return n.Needed })
			}
			order = g.sortForStopping(order)
		}
	}
	slices.Reverse(order)
	return order
}

func (g *Graph) sortForStopping(order []int) []int {
	needs := g.arcs()
	order, _, _ = plan.Sort(len(g.Nodes), order, func(i int) []plan.Arc {
		arcs := needs(i)
		for _, to := range g.Nodes[i].stopsBefore {
			arcs = append(arcs, plan.Arc{To: to, Tier: plan.MightBeNeeded})
		}
		return arcs
	})
	return order
}

// needed returns the needed nodes that match.
func (g *Graph) needed(match func(*Node) bool) (found []int) {
	for _, n := range g.Nodes {
		if n.Needed && match(n) {
			found = append(found, n.Index)
		}
	}
	return found
}

// protectInvoked makes the runners stop before what an invoke was given is
// closed, since the invoke may have registered it with any of them. So do the
// started components that the invoke was given, as a scheduler is with its jobs.
func (g *Graph) protectInvoked(users [][]int) (changed bool) {
	invokes := g.needed(func(n *Node) bool { return n.Invokes() && n.Source == plan.Call })
	if len(invokes) == 0 {
		return false
	}
	runners := g.needed((*Node).Runs)
	needsRunner := reach(len(g.Nodes), runners, follow(users))
	needsActive := reach(len(g.Nodes), g.needed((*Node).Active), follow(users))
	for _, invoke := range invokes {
		given := g.givenTo(g.Nodes[invoke], needsRunner)
		for _, runner := range runners {
			changed = g.stopBefore(runner, given, users) || changed
		}
		reached := reach(len(g.Nodes), []int{invoke}, g.takes)
		for _, started := range g.needed(func(n *Node) bool { return n.Active() && !n.Runs() && reached[n.Index] }) {
			changed = g.stopBefore(started, g.givenTo(g.Nodes[invoke], needsActive), users) || changed
		}
	}
	return changed
}

// takes visits what the code of node i is handed.
func (g *Graph) takes(i int, visit func(int)) {
	for _, e := range g.Nodes[i].Needs {
		if e.Kind != plan.After && e.Kind != plan.Helps {
			visit(e.To)
		}
	}
}

// givenTo returns what an invoke gets. In place of one that is excluded it
// returns what that needs, unless it is itself started or run.
func (g *Graph) givenTo(invoke *Node, excluded []bool) (given []int) {
	reach(len(g.Nodes), []int{invoke.Index}, func(i int, visit func(int)) {
		switch n := g.Nodes[i]; {
		case n == invoke:
			g.takes(i, visit)
			if n.Env && !excluded[i] {
				given = append(given, i) // and so whatever it looks up
			}
			if n.Open {
				for _, field := range g.needed((*Node).Stored) {
					visit(field)
				}
			}
		case !excluded[i]:
			given = append(given, i)
		case !n.Active():
			g.takes(i, visit)
		}
	})
	slices.Sort(given)
	return given
}

// protectOpen makes a runner that needs a constructor which takes the environment
// stop before any other such component is closed: a request may reach it through
// the environment. Where two runners disagree, the order stays as it is.
func (g *Graph) protectOpen(order []int, users [][]int) (changed bool) {
	open := g.needed(func(n *Node) bool { return n.Open && !n.Invokes() })
	if len(open) < 2 {
		return false
	}
	needsOpen := reach(len(g.Nodes), open, follow(users))
	for _, i := range slices.Backward(order) {
		if n := g.Nodes[i]; n.Runs() && n.Needed && needsOpen[i] {
			changed = g.stopBefore(i, open, users) || changed
		}
	}
	return changed
}

// stopBefore orders the node i before each of the others, but for those that
// must be closed before it, and those that it needs anyway. It keeps users up to
// date.
func (g *Graph) stopBefore(i int, others []int, users [][]int) (changed bool) {
	n := g.Nodes[i]
	earlier := reach(len(g.Nodes), []int{i}, follow(users))
	needs := reach(len(g.Nodes), []int{i}, g.needs)
	for _, other := range others {
		given := g.Nodes[other].Source == plan.Input && !g.Nodes[other].Active()
		if !earlier[other] && !needs[other] && !given && !slices.Contains(n.stopsBefore, other) {
			n.stopsBefore = append(n.stopsBefore, other)
			users[other] = append(users[other], i)
			changed = true
		}
	}
	return changed
}
