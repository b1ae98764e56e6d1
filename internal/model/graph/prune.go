package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// prune marks the nodes that are needed, and those that are built at once.
func (g *Graph) prune(only []Aim) {
	fields := g.wantedFields()
	roots := fields
	if len(only) > 0 {
		roots = g.onlyRoots(only)
	}
	closure := func(lazily bool) []bool {
		opened := false
		return reach(len(g.Nodes), roots, func(i int, visit func(int)) {
			n := g.Nodes[i]
			for _, e := range n.Needs {
				if lazily || e.Kind != plan.Lazy {
					visit(e.To)
				}
			}
			// A constructor that takes the environment may read any field.
			if n.Open && !opened {
				opened = true
				for _, f := range fields {
					visit(f)
				}
			}
		})
	}
	needed := closure(true)
	// Even one that runs later finds the fields as the build left them.
	if len(only) > 0 && slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Open && needed[n.Index] }) {
		roots = append(roots, fields...)
	}
	eager := closure(false)
	for i, n := range g.Nodes {
		n.Needed, n.Eager = needed[i], eager[i]
	}
}

// wantedFields returns the fields that are built for their own sake: all but
// the inputs that were left out and what only a replaced component needed.
func (g *Graph) wantedFields() []int {
	var orphans []int
	original := func(i int, visit func(int)) {
		if n := g.Nodes[i]; n.Replaced {
			for _, e := range n.former {
				visit(e.To)
			}
			return
		}
		g.needs(i, visit)
	}
	for _, n := range g.Nodes {
		if n.Replaced {
			original(n.Index, func(i int) { orphans = append(orphans, i) })
		}
	}
	spare := make([]bool, len(g.Nodes))
	if len(orphans) > 0 {
		spare = reach(len(g.Nodes), orphans, original)
		g.keepCycles(spare, original)
	}
	fields := make([]int, 0, len(g.Nodes))
	for _, n := range g.Nodes {
		given := n.Source == plan.Ready || n.Source == plan.Input
		if n.Stored() && (given || !spare[n.Index] && (!n.IsInput() || n.Source != plan.Unset)) {
			fields = append(fields, n.Index)
		}
	}
	return fields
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
// the needed ones, and if there is a dep.Env all that it could ask for, apart
// from fields that can simply be read.
func (g *Graph) buildable() []bool {
	anything := slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Env && n.Needed })
	roots := make([]int, 0, len(g.Nodes))
	for _, n := range g.Nodes {
		if n.Needed || anything && n.Level() == 0 && (n.Source != plan.Select || len(n.Advice) > 0) {
			roots = append(roots, n.Index)
		}
	}
	return reach(len(g.Nodes), roots, g.needs)
}
