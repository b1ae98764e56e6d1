package graph

import (
	"cmp"
	"slices"

	"github.com/knot/knot/internal/model/diag"
)

// A Request is what options ask of one build, besides other sources.
type Request struct {
	Only []Aim
	// Advise has an entry for each advice option, outermost first. One with
	// neither type nor field means every component.
	Advise []Aim
	// Wrappable returns nil if there is a proxy for the callable type t, and
	// otherwise a problem, without position, that says what to add.
	Wrappable func(t Type) *diag.Problem
}

// A Plan is a solved graph.
type Plan struct {
	*Graph
	// Order has every node, each after what it needs as far as cycles allow.
	// Closing goes the other way.
	Order []int
	// Unreached are the components that global advice cannot wrap.
	Unreached []*Node
}

// Solve finishes g. It returns the problems of the environment as a whole and
// of the components that are needed.
func (g *Graph) Solve(req Request) (*Plan, diag.Problems) {
	plan := &Plan{Graph: g}
	g.checkUsed()
	a := adviser{g: g, req: req}
	a.placeTagged()
	g.trimGroups()
	plan.Unreached = a.placeGlobal()
	a.stack()

	all := g.indexes()
	order, component, tangles := Sort(len(all), all, g.arcs())
	if len(tangles) > 0 || slices.ContainsFunc(g.Nodes, func(n *Node) bool { return component[n.Index] != n.Index }) {
		g.tie(component)
		order, _, tangles = Sort(len(all), all, g.arcs())
		for _, members := range tangles {
			g.failCycle(members, component)
		}
	}
	g.checkProxies(req.Wrappable)
	g.prune(req.Only)
	plan.Order = g.openLast(order)
	return plan, g.report()
}

func (g *Graph) indexes() []int {
	all := make([]int, len(g.Nodes))
	for i := range all {
		all[i] = i
	}
	return all
}

// The tiers of arcs between components. The engine adds the two in the middle
// when it orders the closing.
const (
	Required      = iota // built first
	UsedToBuild          // asked for on demand by the constructor
	UsedLater            // asked for on demand afterwards
	MightBeNeeded        // a knot or a lazy edge
)

// arcs returns the edges as they are now, in the form that Sort takes.
func (g *Graph) arcs() func(int) []Arc {
	start := make([]int, len(g.Nodes)+1)
	for i, n := range g.Nodes {
		start[i+1] = start[i] + len(n.Needs)
	}
	arcs := make([]Arc, 0, start[len(g.Nodes)])
	for _, n := range g.Nodes {
		for _, e := range n.Needs {
			tier := MightBeNeeded
			if e.Strong() {
				tier = Required
			}
			arcs = append(arcs, Arc{e.To, tier})
		}
	}
	return func(i int) []Arc { return arcs[start[i]:start[i+1]:start[i+1]] }
}

// Reorder returns p.Order adjusted for the dependencies that a build has added.
func (p *Plan) Reorder(used map[int][]Arc) []int {
	declared := p.arcs()
	order, _, _ := Sort(len(p.Nodes), p.Order, func(i int) []Arc { return append(declared(i), used[i]...) })
	return order
}

// openLast moves each constructor that takes the environment, and what needs
// it, behind everything else.
func (g *Graph) openLast(order []int) []int {
	if !slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Open && n.Eager }) {
		return order
	}
	stage, last := make([]int, len(g.Nodes)), 0
	for _, i := range order {
		n := g.Nodes[i]
		for _, e := range n.Needs {
			stage[i] = max(stage[i], stage[e.To])
		}
		if n.Open && n.Eager {
			last++
			stage[i] = last
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(stage[a], stage[b]) })
	return order
}

// trimGroups drops from each group the members that need it.
func (g *Graph) trimGroups() {
	var users [][]int
	for _, n := range g.Nodes {
		if n.Source != Group {
			continue
		}
		if users == nil {
			users = g.users()
		}
		needsGroup := reach(len(g.Nodes), []int{n.Index}, follow(users))
		kept := slices.DeleteFunc(slices.Clone(n.Needs), func(e Edge) bool { return needsGroup[e.To] })
		if len(kept) < len(n.Needs) {
			n.Needs, n.Saved, users = kept, 0, nil
		}
	}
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
	var stack []int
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
func (g *Graph) checkUsed() {
	generated := slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Saved > 0 })
	var wanted []bool
	for _, n := range g.Nodes {
		if n.Role != Hidden || n.Replaced || n.Saved > 0 || n.Source != Ready && !generated {
			continue
		}
		if wanted == nil {
			wanted = make([]bool, len(g.Nodes))
			for _, user := range g.Nodes {
				if !user.Sound() && user.Source != Unset {
					return // it might have been the one to ask
				}
				for _, e := range slices.Concat(user.Needs, user.former) {
					wanted[e.To] = true
				}
			}
		}
		if !wanted[n.Index] {
			g.Problems = append(g.Problems, diag.Problem{
				Pos: n.Pos(), Text: n.Provider.Origin.Name() + " matches no component of " + g.Name + ", and no constructor takes its " + n.Type.String(),
				Notes: g.nearMisses(n.Type), Fix: "give it the type of a field or a parameter, or remove it", Cause: ErrMissing,
			})
		}
	}
}

// report collects the problems, adding to each component's who needs it.
func (g *Graph) report() diag.Problems {
	problems := g.Problems
	var consumers func(*Node) []*Node
	for _, n := range g.Nodes {
		if !n.Needed {
			continue
		}
		for _, p := range n.Problems {
			if consumers == nil {
				consumers = g.Consumers()
			}
			if _, cycle := p.Cause.(*CycleError); !cycle { //nolint:errorlint // never wrapped
				p.Notes = append(slices.Clip(p.Notes), lines(consumers(n), func(user *Node) string {
					return "needed by " + diag.At(g.Label(user), user.Pos())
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

// Consumers returns a function that lists a component that needs n, one that
// needs that one, and so on for a bounded number of steps.
func (g *Graph) Consumers() func(n *Node) []*Node {
	const most = 8
	users := g.users()
	return func(n *Node) []*Node {
		var chain []*Node
		for seen := []int{n.Index}; len(chain) < most; {
			next := users[n.Index]
			i := slices.IndexFunc(next, func(u int) bool { return g.Nodes[u].Needed && !slices.Contains(seen, u) })
			if i < 0 {
				break
			}
			user := g.Nodes[next[i]]
			if user.Role != Binding && user.Role != Part && user.Twin != n.Index && user.Level() == 0 {
				chain = append(chain, user)
			}
			n, seen = user, append(seen, user.Index)
		}
		return chain
	}
}
