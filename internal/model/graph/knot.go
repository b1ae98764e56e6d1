package graph

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// tie gives a stand-in to every edge in a cycle that can take one. Cutting them
// all, rather than one per cycle, lets any constructor call any other that does
// not call back, whatever the order of the fields. It also fails the components
// that their own advice needs.
func (g *Graph) tie(component []int) {
	arcs := g.arcs()
	failed := map[int]bool{}
	for _, n := range g.Nodes {
		n.Needs = slices.Clone(n.Needs)
		for k, e := range n.Needs {
			switch to := g.Nodes[e.To]; {
			case component[e.To] != component[n.Index]:
			case e.Kind == plan.Advises && !failed[e.To]:
				failed[e.To] = true
				g.failAdvice(n, to, arcs, component)
			case e.Kind == plan.Plain && to.Source != plan.StandIn && funcOrRecord(to.Type) && n.takesStandIns():
				n.Needs[k].Kind = plan.Knot
			}
		}
	}
}

// takesStandIns reports whether n asks for its needs under their own types.
func (n *Node) takesStandIns() bool {
	return n.Source == plan.Call || n.Source == plan.Fill || n.Source == plan.Alias && n.Type.Kind() != Interface
}

func (g *Graph) failAdvice(n, advice *Node, arcs func(int) []plan.Arc, component []int) {
	path := []int{n.Index, advice.Index}
	if n != advice {
		path = append(path[:1], plan.Path(advice.Index, n.Index, arcs, func(a plan.Arc) bool { return component[a.To] == component[n.Index] })...)
	}
	g.failPath(path, "the advice "+advice.Name+" needs what it advises: ",
		"remove advise="+advice.Name+" from "+n.Name+", or give "+advice.Name+" a component that is not advised, using with=")
}

// failCycle fails a cycle that no stand-in can break.
func (g *Graph) failCycle(members []int, component []int) {
	if slices.ContainsFunc(members, func(i int) bool {
		return slices.ContainsFunc(g.Nodes[i].Needs, func(e plan.Edge) bool { return e.Kind == plan.Advises && component[e.To] == component[i] })
	}) {
		return // tie has reported it
	}
	arcs := func(i int) (arcs []plan.Arc) {
		for _, e := range g.Nodes[i].Needs {
			if _, member := slices.BinarySearch(members, e.To); member && e.Strong() {
				arcs = append(arcs, plan.Arc{To: e.To})
			}
		}
		return arcs
	}
	path := plan.Path(members[0], members[0], arcs, func(plan.Arc) bool { return true })
	g.failPath(path, "dependency cycle: ", g.cycleFix(path))
}

func (g *Graph) cycleFix(path []int) string {
	for k, i := range path[1:] {
		n, ordered := g.Nodes[path[k]], plan.Edge{To: i, Kind: plan.After}
		if slices.Contains(n.Needs, ordered) {
			return "remove after=" + g.Nodes[i].Name + " from " + n.Name
		}
	}
	for _, i := range path[1:] {
		if n := g.Nodes[i]; n.Stored() && n.Type.Kind() == Interface && !n.Active() {
			return `tag ` + n.Name + ` dep:"lazy", or ask for a dep.Lazy[` + n.Type.String() + `]`
		}
	}
	for k := len(path) - 2; k >= 0; k-- {
		if n := g.Nodes[path[k]]; n.Source == plan.Call {
			t := g.Nodes[path[k+1]].Type.String()
			return "let " + n.Provider.Origin.Name() + " take a dep.Lazy[" + t + "] in place of " + t
		}
	}
	return "ask for one of them as a dep.Lazy, or give one a constructor"
}

func (g *Graph) failPath(path []int, text, fix string) {
	cause := plan.NewCycleError(path, g.identity)
	shown := strings.Join(lines(cause.Path, func(s string) string { return s }), " -> ")
	steps := make([][2]*Node, len(path)-1)
	for k := range steps {
		steps[k] = [2]*Node{g.Nodes[path[k]], g.Nodes[path[k+1]]}
	}
	steps = slices.DeleteFunc(steps, func(s [2]*Node) bool { return s[1].Role.Helper() && s[1].Role != plan.Condition })
	steps = slices.DeleteFunc(steps, func(s [2]*Node) bool {
		return s[0].Twin == s[1].Index || s[0].Role == plan.Binding && s[0].Of == s[1].Index
	})
	problem := g.problem(g.Subject(g.Nodes[path[0]]), fix, "%s%s", text, shown)
	problem.Cause = cause
	problem.Notes = lines(steps, func(s [2]*Node) string {
		note := diag.At(g.Label(s[0]), s[0].Pos()) + " needs " + g.Label(s[1])
		if slices.Contains(s[0].after, s[1].Index) {
			note += ", by its tag after"
		} else if p := s[0].Provider; p != nil && !IsAdvice(s[1].Type) {
			note += ", in " + p.String()
		}
		return note
	})
	n := g.Nodes[path[0]]
	n.Problems = append(n.Problems, problem)
}

// takesPlaceholder reports whether a stand-in can be had for n wherever the
// environment is built.
func (n *Node) takesPlaceholder() bool { return funcOrRecord(n.Type) || n.Source == plan.StandIn }
