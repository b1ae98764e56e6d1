package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// closingOrder returns the reverse of the order of building, adjusted so that a
// runner stops before what it may use without needing it.
func (g *Graph) closingOrder(built []int) []int {
	order := slices.Clone(built)
	if slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Active() && n.Needed }) {
		s := newStopping(g)
		s.protectInvoked()
		if s.protectOpen(order) {
			// What is pulled forward must not pass the fields that it may read.
			order = g.openLast(order, func(n *Node) bool { return n.Needed })
		}
		order = s.sort(order)
	}
	slices.Reverse(order)
	return order
}

// stopping works out what must be closed after a runner has stopped.
type stopping struct {
	g     *Graph
	users [][]int // with the orderings that have been added
	// closes marks the nodes that have something to close, or need one that has.
	closes []bool
}

func newStopping(g *Graph) *stopping {
	s := &stopping{g: g, users: g.users()}
	s.closes = s.needing(g.needed(func(n *Node) bool {
		closing := g.closing(n)
		return n.Active() || n.Context || n.Env || !closing.Never && closing.String() != ""
	}))
	return s
}

// needing marks the nodes and all that must be closed before them.
func (s *stopping) needing(nodes []int) []bool { return reach(len(s.g.Nodes), nodes, follow(s.users)) }

// needed returns the needed nodes that match.
func (g *Graph) needed(match func(*Node) bool) (found []int) {
	for _, n := range g.Nodes {
		if n.Needed && match(n) {
			found = append(found, n.Index)
		}
	}
	return found
}

// protectInvoked keeps open what an invoke was given, since it may have
// registered that with a server.
//
// Every runner stops before the arguments that need no runner. By Go's custom the
// first argument is what the others are registered with, so whatever is started or
// run with it stops before all the others, runners among them too.
func (s *stopping) protectInvoked() {
	g := s.g
	invokes := g.needed(func(n *Node) bool { return n.Invokes() && n.Source == plan.Call })
	if len(invokes) == 0 {
		return
	}
	runners, active := g.needed((*Node).Runs), g.needed((*Node).Active)
	needsRunner := s.needing(runners)
	var forRunners []int
	forServers := map[int][]int{}
	for _, invoke := range invokes {
		forRunners = append(forRunners, g.givenTo(g.Nodes[invoke], needsRunner)...)
		var arguments []int
		g.takes(invoke, func(i int) { arguments = append(arguments, g.Subject(g.Nodes[i]).Index) })
		if len(arguments) < 2 || g.Nodes[arguments[0]].Tags().Input && !g.Nodes[arguments[0]].Active() {
			continue
		}
		servesFirst := s.needing(arguments[:1])
		for _, i := range active {
			if servesFirst[i] && !slices.Contains(arguments[1:], i) {
				forServers[i] = append(forServers[i], arguments[1:]...)
			}
		}
	}
	for _, i := range runners {
		s.stopBefore(i, forRunners)
	}
	for _, i := range active {
		s.stopBefore(i, forServers[i])
	}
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
	return given
}

// protectOpen makes what is started or run, and needs a constructor which takes
// the environment, stop before any other such component is closed: a request may
// reach that through the environment. Where two disagree a runner wins, and else
// the order stays as it is. It reports whether it has added an ordering.
func (s *stopping) protectOpen(order []int) (added bool) {
	open := s.g.needed(func(n *Node) bool { return n.Open && !n.Invokes() })
	if len(open) < 2 {
		return false
	}
	needsOpen := reach(len(s.g.Nodes), open, follow(s.g.users()))
	for _, runs := range []bool{true, false} {
		for _, i := range slices.Backward(order) {
			if n := s.g.Nodes[i]; n.Active() && n.Runs() == runs && n.Needed && needsOpen[i] {
				before := len(n.stopsBefore)
				s.stopBefore(i, open)
				added = added || len(n.stopsBefore) > before
			}
		}
	}
	return added
}

// stopBefore orders the node i before each of the others, but for those that
// must be closed before it, and those that it needs anyway.
func (s *stopping) stopBefore(i int, others []int) {
	n := s.g.Nodes[i]
	earlier := s.needing([]int{i})
	later := reach(len(s.g.Nodes), append([]int{i}, n.stopsBefore...), s.g.needs)
	for _, other := range others {
		if s.closes[other] && !earlier[other] && !later[other] {
			later[other] = true
			n.stopsBefore = append(n.stopsBefore, other)
			s.users[other] = append(s.users[other], i)
		}
	}
	slices.Sort(n.stopsBefore)
}

// sort moves what a node stops before to a place ahead of it in the order of
// building. The nodes that move keep their order.
func (s *stopping) sort(order []int) []int {
	g := s.g
	ahead := map[int][]plan.Arc{}
	for _, n := range g.Nodes {
		if len(n.stopsBefore) == 0 {
			continue
		}
		moves := reach(len(g.Nodes), n.stopsBefore, g.needs)
		for _, i := range order {
			if moves[i] {
				ahead[n.Index] = append(ahead[n.Index], plan.Arc{To: i, Tier: plan.MightBeNeeded})
			}
		}
	}
	if len(ahead) == 0 {
		return order
	}
	needs := g.arcs()
	order, _, _ = plan.Sort(len(g.Nodes), order, func(i int) []plan.Arc { return append(needs(i), ahead[i]...) })
	return order
}
