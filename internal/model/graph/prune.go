package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// prune marks the nodes that are needed, and those that are built at once.
func (g *Graph) prune(req Request) {
	g.markSpare()
	roots := g.fields(func(n *Node) bool { return !n.Spare })
	if len(req.Only)+len(req.Roots) > 0 {
		roots = append(g.onlyRoots(req.Only), req.Roots...)
	}
	needed := reach(len(g.Nodes), roots, g.needs)
	// A constructor that takes the environment may read any field. Even one that
	// runs later finds them as the build left them.
	if slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Open && needed[n.Index] }) {
		impossible := g.impossible()
		roots = append(roots, g.fields(func(n *Node) bool { return !n.Spare || !impossible[n.Index] })...)
		needed = reach(len(g.Nodes), roots, g.needs)
	}
	eager := reach(len(g.Nodes), roots, func(i int, visit func(int)) {
		for _, e := range g.Nodes[i].Needs {
			if e.Kind != plan.Lazy {
				visit(e.To)
			}
		}
	})
	for i, n := range g.Nodes {
		n.Needed, n.Eager = needed[i], eager[i]
	}
	for _, i := range roots {
		g.Nodes[i].root = true
	}
}

// fields returns the environment's own fields that hold a given value or that
// keep accepts, less the inputs that were left out.
func (g *Graph) fields(keep func(*Node) bool) []int {
	fields := make([]int, 0, len(g.Nodes))
	for _, n := range g.Nodes {
		given := n.Source == plan.Ready || n.Source == plan.Input
		leftOut := n.IsInput() && n.Source == plan.Unset
		if n.Stored() && (given || !leftOut && keep(n)) {
			fields = append(fields, n.Index)
		}
	}
	return fields
}

// Wanted marks the nodes of a solved graph that a build may come to make, or would
// but for a replacement.
func (g *Graph) Wanted() []bool {
	var roots []int
	for i, buildable := range g.buildable() {
		if buildable || g.Nodes[i].Essential() {
			roots = append(roots, i)
		}
	}
	return reach(len(g.Nodes), roots, func(i int, visit func(int)) {
		for _, e := range slices.Concat(g.Nodes[i].Needs, g.Nodes[i].former) {
			visit(e.To)
		}
	})
}

// impossible marks the nodes that have a problem, and all that need them.
func (g *Graph) impossible() []bool {
	var unsound []int
	for _, n := range g.Nodes {
		if !n.Sound() {
			unsound = append(unsound, n.Index)
		}
	}
	return reach(len(g.Nodes), unsound, follow(g.users()))
}

// markSpare marks the fields that a replaced component needed. They are built
// only if something else does. An ordering is no such need: a migration still
// runs when what comes after it is replaced.
func (g *Graph) markSpare() {
	var orphans []int
	original := func(i int, visit func(int)) {
		if n := g.Nodes[i]; n.Replaced {
			for _, e := range n.former {
				visit(e.To)
			}
			return
		}
		for _, e := range g.Nodes[i].Needs {
			if e.Kind != plan.After {
				visit(e.To)
			}
		}
	}
	for _, n := range g.Nodes {
		if n.Replaced {
			original(n.Index, func(i int) { orphans = append(orphans, i) })
		}
	}
	if len(orphans) == 0 {
		return
	}
	spare := reach(len(g.Nodes), orphans, original)
	g.keepCycles(spare, original)
	for i, n := range g.Nodes {
		n.Spare = n.Spare || spare[i] && n.Stored()
	}
}

// keepCycles unmarks the nodes that shared a cycle with a replaced one: they
// use the replacement, and are likely what is being tested.
func (g *Graph) keepCycles(spare []bool, original func(int, func(int))) {
	_, component, _ := plan.Sort(len(g.Nodes), g.indexes(), func(i int) (arcs []plan.Arc) {
		original(i, func(to int) { arcs = append(arcs, plan.Arc{To: to, Tier: plan.MightBeNeeded}) })
		return arcs
	})
	size, replaced := map[int]int{}, map[int]bool{}
	for _, n := range g.Nodes {
		size[component[n.Index]]++
		if n.Replaced {
			replaced[component[n.Index]] = true
		}
	}
	for i, n := range g.Nodes {
		inCycle := size[component[i]] > 1 || slices.ContainsFunc(n.former, func(e plan.Edge) bool { return e.To == i })
		if inCycle && replaced[component[i]] {
			spare[i] = false
		}
	}
}

func (g *Graph) onlyRoots(only []Aim) []int {
	var roots []int
	for _, aim := range only {
		found, problem := g.MatchOnly(aim)
		if problem != nil {
			g.Problems = append(g.Problems, *problem)
		}
		for _, n := range found {
			roots = append(roots, n.Index)
			if n.Role == plan.Target {
				roots = append(roots, n.Twin)
			}
		}
	}
	return roots
}

// buildable marks the nodes of a solved graph that a build may come to make:
// the needed ones, those that a child may ask for, and if there is a dep.Env all
// that it could ask for, apart from fields that can simply be read.
func (g *Graph) buildable() []bool {
	anything := slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Env && n.Needed })
	roots := make([]int, 0, len(g.Nodes))
	for _, n := range g.Nodes {
		offered := n.family != nil && n.family.Offered
		if n.Needed || offered || anything && n.Level() == 0 && (n.Source != plan.Select || len(n.Advice) > 0) {
			roots = append(roots, n.Index)
		}
	}
	return reach(len(g.Nodes), roots, g.needs)
}
