package graph

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// This file checks that the graph is sound whichever way its conditions fall.

// confineToModules puts what the use= of a conditional module lists under that
// module's conditions: its decorators, and the hidden components that nothing
// outside it asks for. So a module that is off adds nothing to a group.
func (g *Graph) confineToModules() {
	if !g.hasConditions {
		return
	}
	for _, module := range g.Modules {
		if module.Tags.If == "" {
			continue
		}
		prefix := module.Selector + "."
		inside := func(n *Node) bool { return strings.HasPrefix(n.Module, prefix) }
		field := slices.IndexFunc(g.Nodes, func(n *Node) bool { return n.Stored() && inside(n) && len(n.conditions) >= len(module.If) })
		if field < 0 {
			continue
		}
		c := g.Nodes[field].conditions[len(module.If)-1]

		var outside []int
		for _, n := range g.Nodes {
			if (n.Place != nil || n.Role.Helper()) && !inside(n) {
				outside = append(outside, n.Index)
			}
		}
		shared := reach(len(g.Nodes), outside, func(i int, visit func(int)) {
			if n := g.Nodes[i]; n.Source != plan.Group && (n.Place == nil || !inside(n)) {
				g.needs(i, visit)
			}
		})
		for _, n := range g.Nodes {
			if inside(n) && (n.Role == plan.Decorator || n.Role == plan.Hidden && !shared[n.Index]) {
				n.conditions = append(slices.Clip(n.conditions), c)
			}
		}
	}
}

// checkConditions marks the nodes that may be off, and fails each field that
// requires one without being under its conditions. A node with no field of its
// own takes the conditions of what it requires.
func (g *Graph) checkConditions() {
	if !g.hasConditions {
		return
	}
	dependents := make([][]int, len(g.Nodes))
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			if e.Requires() {
				dependents[e.To] = append(dependents[e.To], n.Index)
			}
		}
	}
	for _, source := range g.Nodes {
		if len(source.conditions) == 0 {
			continue
		}
		reach(len(g.Nodes), []int{source.Index}, func(i int, visit func(int)) {
			if n := g.Nodes[i]; n != source && n.Place != nil && n.Role != plan.Part {
				g.checkCovered(n, source)
				return
			}
			g.Nodes[i].conditional = true
			follow(dependents)(i, visit)
		})
	}
	g.checkDeciders()
}

// checkCovered fails the field n unless it is off whenever source is.
func (g *Graph) checkCovered(n, source *Node) {
	for _, c := range source.conditions {
		if n.Level() > 0 || slices.ContainsFunc(n.conditions, c.same) {
			continue
		}
		fix := "ask for it as a dep.Lazy or as an optional field of a view"
		if n.Tags().If == "" && !n.Tags().Input {
			fix = "tag " + n.Name + ` dep:"if=` + c.String() + `" too, or ` + fix
		} else {
			fix = "put both under the same condition, or " + fix
		}
		p := g.fail(n, fix, "it needs %s, which exists only if %s", diag.At(g.Label(source), source.Pos()), c)
		p.Cause = ErrMissing
		return
	}
}

// checkDeciders fails the inputs that are made from what a condition decides.
func (g *Graph) checkDeciders() {
	for _, n := range g.Nodes {
		if n.Role != plan.Condition {
			continue
		}
		input := g.Nodes[n.Of]
		needs := reach(len(g.Nodes), []int{input.Index}, func(i int, visit func(int)) {
			for _, e := range g.Nodes[i].Needs {
				if e.Strong() {
					visit(e.To)
				}
			}
		})
		if i := slices.IndexFunc(g.Nodes, func(m *Node) bool { return needs[m.Index] && len(m.conditions) > 0 }); i >= 0 && input.Sound() {
			g.fail(input, "make the input from components that have no condition", "if=%s reads it, so it cannot need %s, which may be off", n.Name, g.Label(g.Nodes[i]))
		}
	}
}
