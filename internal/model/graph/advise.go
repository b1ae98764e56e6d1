package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// An adviser works out which advice goes around which node.
type adviser struct {
	g   *Graph
	req Request
	// By the node that is wrapped.
	tagged, global map[int][]plan.Layer
	// outlets has, for a component that cannot be wrapped itself, the nodes
	// that hand it over as an interface.
	outlets map[int][]*Node
}

// wraps reports whether advice that is meant for n goes around n itself.
func (n *Node) wraps() bool {
	return n.Role != plan.Body && !n.Role.Helper() && n.Level() == 0 && Callable(n.Type)
}

// origins returns the components that n is another name for, nearest first.
// Where one is callable the list ends, since that one is advised by itself.
func (g *Graph) origins(n *Node) (origins []*Node, callable bool) {
	for range MaxDepth { // aliases may form a cycle, which is reported later
		if n.Twin != plan.None && g.Nodes[n.Twin].Role == plan.Body {
			n = g.Nodes[n.Twin]
		}
		if n.Of == plan.None || n.Role == plan.Part || n.Level() > 0 {
			break
		}
		if n = g.Nodes[n.Of]; Callable(n.Type) {
			return origins, true
		}
		origins = append(origins, n)
	}
	return origins, false
}

// targets returns the nodes that advice for n goes around.
func (a *adviser) targets(n *Node) []*Node {
	if Callable(n.Type) {
		return []*Node{n}
	}
	if a.outlets == nil {
		a.outlets = map[int][]*Node{}
		for _, outlet := range a.g.Nodes {
			if outlet.Type.Kind() == Interface && outlet.wraps() {
				origins, _ := a.g.origins(outlet)
				for _, o := range origins {
					a.outlets[o.Index] = append(a.outlets[o.Index], outlet)
				}
			}
		}
	}
	return a.outlets[n.Index]
}

func (a *adviser) cannotWrap(n *Node) diag.Problem {
	p := a.g.problem(n, `add a field of an interface type with dep:"from=`+n.Name+`", or let a consumer take it as an interface`,
		"advice cannot wrap %s: it is not an interface, a func or a record, and is never handed over as an interface", n.Type)
	p.Word = "advise"
	return p
}

func (a *adviser) attach(to *map[int][]plan.Layer, n, advice *Node, inherited bool) {
	if *to == nil {
		*to = map[int][]plan.Layer{}
	}
	(*to)[n.Index] = append((*to)[n.Index], plan.Layer{Step: advice.Index, Inherited: inherited})
	n.Needs = append(n.Needs, plan.Edge{To: advice.Index, Kind: plan.Advises})
}

// placeTagged obeys the advise= tags. A parent has wrapped its callable
// components already, but its others are handed over here too.
func (a *adviser) placeTagged() {
	g := a.g
	var advised []*Node
	for _, n := range g.Nodes {
		if len(n.Tags().Advise) > 0 && n.Role != plan.Body && g.Value(n) == n && (n.Level() == 0 || !Callable(n.Type)) {
			advised = append(advised, n)
		}
	}
	// A field's own advice goes outside that of the component behind it.
	for _, callable := range []bool{true, false} {
		for _, n := range advised {
			if Callable(n.Type) != callable {
				continue
			}
			targets := a.targets(n)
			if len(targets) == 0 && n.Level() == 0 && !slices.ContainsFunc(g.Nodes, (*Node).hidesNeeds) {
				g.Problems = append(g.Problems, a.cannotWrap(n))
			}
			for _, advice := range g.adviceOf(n) {
				for _, target := range targets {
					a.attach(&a.tagged, target, advice, n.Level() > 0)
				}
			}
		}
	}
}

// hidesNeeds reports whether a mistake keeps some of what n takes from being known.
func (n *Node) hidesNeeds() bool { return n.broken || n.Source != plan.Unset && !n.Sound() }

// adviceOf returns the fields that the advise= tags of n name.
func (g *Graph) adviceOf(n *Node) []*Node {
	var found []*Node
	for _, name := range n.Tags().Advise {
		advice, problem := g.Referent(n.Place, "advise", name)
		switch {
		case problem != nil:
			g.rejectTag(n, "advise", name, problem.Fix, "%s", problem.Text).from(problem)
		case !IsAdvice(g.Value(advice).Type):
			g.rejectTag(n, "advise", name, "name a field of type advice.Advice", "%s is a %s, not an advice.Advice", g.Label(advice), advice.Type)
		default:
			found = append(found, g.Value(advice))
		}
	}
	return found
}

// everything returns the nodes that advice for every component goes around, and
// the components that it cannot reach.
func (a *adviser) everything() (wrapped, unreached []*Node) {
	for _, n := range a.g.Nodes {
		if n.Role == plan.Body || n.Role.Helper() || n.Invokes() || n.Level() > 0 || IsAdvice(n.Type) || a.g.Value(n) != n {
			continue
		}
		switch _, named := a.g.origins(n); {
		case named:
		case n.wraps() && a.req.Wrappable(n.Type) == nil:
			wrapped = append(wrapped, n)
		case n.Role != plan.Part && (Callable(n.Type) || len(a.targets(n)) == 0):
			unreached = append(unreached, n)
		}
	}
	return wrapped, unreached
}

// placeGlobal obeys the global tags, in field order. Each passes over what it
// needs, the advice placed so far included, so they never form a cycle.
func (a *adviser) placeGlobal() (unreached []*Node) {
	g := a.g
	var wrapped []*Node
	listed := false
	for _, advice := range g.Nodes {
		if !advice.Tags().Global || advice.Role == plan.Body || !IsAdvice(advice.Type) {
			continue
		}
		if !listed {
			wrapped, unreached = a.everything()
			listed = true
		}
		needed := reach(len(g.Nodes), []int{advice.Index}, g.needs)
		for _, n := range wrapped {
			if !needed[n.Index] && (advice.Level() == 0 || a.inherits(n, advice)) {
				a.attach(&a.global, n, advice, advice.Level() > 0)
			}
		}
	}
	return unreached
}

// inherits reports whether n hands over a component of the parent that has the
// global advice.
func (a *adviser) inherits(n, advice *Node) bool {
	origins, _ := a.g.origins(n)
	return slices.ContainsFunc(origins, func(o *Node) bool { return o.Level() == advice.Level() })
}

// stack sets each node's advice: options, then global, then advise=.
func (a *adviser) stack() {
	g := a.g
	for i, aim := range a.req.Advise {
		for _, n := range a.aimedAt(i, aim) {
			n.Advice = append(n.Advice, plan.Layer{Step: plan.None, Option: i})
		}
	}
	for _, placed := range []map[int][]plan.Layer{a.global, a.tagged} {
		for i, layers := range placed {
			g.Nodes[i].Advice = append(g.Nodes[i].Advice, layers...)
		}
	}
}

// aimedAt returns the nodes that an option's advice goes around. It notes the
// option on the fields that a child may hand over as an interface.
func (a *adviser) aimedAt(option int, aim Aim) (targets []*Node) {
	g := a.g
	if aim.Type == nil && aim.Field == "" {
		for _, n := range g.Nodes {
			if n.Level() == 0 {
				n.adviseHandovers(option)
			}
		}
		targets, _ = a.everything()
		return targets
	}
	found, problem := g.Match(aim)
	if problem != nil {
		g.Problems = append(g.Problems, *problem)
	}
	for _, n := range found {
		if len(a.targets(n)) == 0 {
			problem := a.cannotWrap(n)
			problem.Pos = aim.Pos
			g.Problems = append(g.Problems, problem)
		}
		n.adviseHandovers(option)
		targets = append(targets, a.targets(n)...)
	}
	return targets
}

// Proxied reports whether n cannot be built without a proxy for its type.
func (n *Node) Proxied() bool { return len(n.Advice) > 0 || n.Source == plan.StandIn || n.Local() }

// checkProxies fails the nodes that need a proxy and cannot have one.
func (g *Graph) checkProxies(wrappable func(Type) *diag.Problem) {
	for _, n := range g.Nodes {
		if !n.Proxied() || !Callable(n.Type) {
			continue
		}
		if p := wrappable(n.Type); p != nil {
			n.Problems = append(n.Problems, g.problem(g.Subject(n), p.Fix, "%s", p.Text))
		}
	}
}
