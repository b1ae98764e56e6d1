package graph

import (
	"cmp"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// A Request is what options ask of one build, besides other sources.
type Request struct {
	Only []Aim
	// Roots are nodes to build as if Only named them.
	Roots []int
	// Advise has an entry for each advice option, outermost first. One with
	// neither type nor field means every component.
	Advise []Aim
	// Wrappable returns nil if there is a proxy for the callable type t, and
	// otherwise a problem, without position, that says what to add.
	Wrappable func(t Type) *diag.Problem
	// Whole asks for the problems of every field and decorator, needed or not.
	// Generated wiring has them all, since options may come to need them.
	Whole bool
}

// Solve finishes g. It returns the problems of the environment as a whole and
// of the components that are needed.
func (g *Graph) Solve(req Request) (*plan.Plan, diag.Problems) {
	g.checkUsed(req.Roots)
	g.addOrderings()
	a := adviser{g: g, req: req}
	a.placeTagged()
	g.trimGroups()
	g.markRepeats()
	unreached := a.placeGlobal()
	a.stack()

	all := g.indexes()
	order, component, tangles := plan.Sort(len(all), all, g.arcs())
	if len(tangles) > 0 || slices.ContainsFunc(g.Nodes, func(n *Node) bool { return component[n.Index] != n.Index }) {
		g.tie(component)
		order, _, tangles = plan.Sort(len(all), all, g.arcs())
		for _, members := range tangles {
			g.failCycle(members, component)
		}
	}
	g.checkProxies(req.Wrappable)
	g.checkConditions()
	g.prune(req)
	g.relate()
	order = g.openLast(order, func(n *Node) bool { return n.Eager })
	p := g.plan(order, g.closingOrder(order))
	for _, n := range unreached {
		p.Unreached = append(p.Unreached, n.Index)
	}
	return p, g.report(p, req.Whole)
}

func (g *Graph) indexes() []int {
	all := make([]int, len(g.Nodes))
	for i := range all {
		all[i] = i
	}
	return all
}

// arcs returns the edges as they are now, in the form that Sort takes.
func (g *Graph) arcs() func(int) []plan.Arc {
	start := make([]int, len(g.Nodes)+1)
	for i, n := range g.Nodes {
		start[i+1] = start[i] + len(n.Needs)
	}
	arcs := make([]plan.Arc, 0, start[len(g.Nodes)])
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			arcs = append(arcs, e.Arc())
		}
	}
	return func(i int) []plan.Arc { return arcs[start[i]:start[i+1]:start[i+1]] }
}

// openLast moves each constructor that counts and takes the environment, and
// what needs it, behind everything else.
func (g *Graph) openLast(order []int, counts func(*Node) bool) []int {
	if !slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Open && counts(n) }) {
		return order
	}
	stage, last := make([]int, len(g.Nodes)), 0
	for _, i := range order {
		n := g.Nodes[i]
		for _, e := range n.Needs {
			stage[i] = max(stage[i], stage[e.To])
		}
		if n.Open && counts(n) {
			last++
			stage[i] = last
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(stage[a], stage[b]) })
	return order
}

// users returns the edges reversed.
func (g *Graph) users() [][]int {
	users := make([][]int, len(g.Nodes))
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			users[e.To] = append(users[e.To], n.Index)
		}
	}
	return users
}

// reach marks the roots and everything that next leads to from them.
func reach(n int, roots []int, next func(i int, visit func(int))) []bool {
	seen := make([]bool, n)
	stack := make([]int, 0, len(roots))
	visit := func(i int) {
		if !seen[i] {
			seen[i], stack = true, append(stack, i)
		}
	}
	for _, i := range roots {
		visit(i)
	}
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		next(i, visit)
	}
	return seen
}

func follow(lists [][]int) func(int, func(int)) {
	return func(i int, visit func(int)) {
		for _, next := range lists[i] {
			visit(next)
		}
	}
}

func (g *Graph) needs(i int, visit func(int)) {
	for _, e := range g.Nodes[i].Needs {
		visit(e.To)
	}
}

// checkUsed rejects the values, and the providers added to generated wiring,
// that nothing asks for: they are probably fakes of the wrong type.
func (g *Graph) checkUsed(roots []int) {
	generated := slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Saved > 0 })
	var wanted []bool
	for _, n := range g.Nodes {
		if n.Role != plan.Hidden || n.Replaced || n.Saved > 0 || n.Source != plan.Ready && !generated {
			continue
		}
		if wanted == nil {
			wanted = make([]bool, len(g.Nodes))
			for _, user := range g.Nodes {
				if !user.Sound() && user.Source != plan.Unset {
					return // it might have been the one to ask
				}
				for _, e := range slices.Concat(user.Needs, user.former) {
					wanted[e.To] = true
				}
			}
		}
		if !wanted[n.Index] && !slices.Contains(roots, n.Index) {
			g.Problems = append(g.Problems, diag.Problem{
				Pos: n.Pos(), Text: n.Provider.Origin.Name() + " matches no component of " + g.Name + ", and no constructor takes its " + n.Type.String(),
				Notes: g.nearMisses(n.Type), Fix: "give it the type of a field or a parameter, or remove it", Cause: ErrMissing,
			})
		}
	}
}

// Essential reports whether generated wiring must have n even if nothing needs it.
func (n *Node) Essential() bool { return n.Stored() || n.Role == plan.Decorator }

// report collects the problems, adding to each component's who needs it.
func (g *Graph) report(solved *plan.Plan, whole bool) diag.Problems {
	problems := g.Problems
	var roots []int
	for _, n := range g.Nodes {
		if whole && !n.Needed && n.Essential() {
			roots = append(roots, n.Index)
		}
	}
	essential := reach(len(g.Nodes), roots, g.needs)
	var consumers func(int) []int
	for _, n := range g.Nodes {
		if !n.Needed && !essential[n.Index] {
			continue
		}
		for _, p := range n.Problems {
			if consumers == nil {
				consumers = solved.Consumers()
			}
			if _, cycle := p.Cause.(*plan.CycleError); !cycle { //nolint:errorlint // never wrapped
				p.Notes = append(slices.Clip(p.Notes), lines(consumers(n.Index), func(user int) string {
					return "needed by " + diag.At(solved.Label(user), g.Nodes[user].Pos())
				})...)
			}
			problems = append(problems, p)
		}
	}
	if len(problems) == 0 {
		return nil
	}
	return problems.Sorted()
}
