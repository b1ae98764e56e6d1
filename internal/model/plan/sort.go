package plan

import "slices"

// An Arc says that one item should come after another. Where arcs form a cycle,
// those of the highest tier are given up first.
type Arc struct{ To, Tier int }

// Sort orders items, which are below n, so that each follows what its arcs lead
// to and otherwise keeps its place. It returns the strongly connected component
// of each item as well: two have the same number if each leads to the other.
// tangles are the groups of items that arcs of tier 0 alone tie into a cycle.
func Sort(n int, items []int, arcs func(int) []Arc) (order, component []int, tangles [][]int) {
	s := sorter{arcs: arcs, order: make([]int, 0, len(items)), state: make([]visit, n)}
	component = make([]int, n)
	for i, item := range items {
		s.state[item].place = i
	}
	s.sort(items, maxTier, component)
	return s.order, component, s.tangles
}

const maxTier = 3

type sorter struct {
	arcs    func(int) []Arc
	state   []visit
	clock   int
	order   []int
	tangles [][]int
}

type visit struct {
	place     int  // among the items
	seen, low int  // Tarjan's numbers
	pending   bool // in this round, and not yet in a component
}

// sort is Tarjan's algorithm on the arcs up to tier, applied again with fewer
// arcs to each cycle that it finds.
func (s *sorter) sort(items []int, tier int, component []int) {
	for _, v := range items {
		s.state[v].seen, s.state[v].pending = 0, true
	}
	var stack []int
	var walk func(v int)
	walk = func(v int) {
		s.clock++
		here := &s.state[v]
		here.seen, here.low = s.clock, s.clock
		base, loop := len(stack), false
		stack = append(stack, v)
		for _, a := range s.arcs(v) {
			to := &s.state[a.To]
			if a.Tier > tier || !to.pending {
				continue
			}
			if to.seen == 0 {
				walk(a.To)
			}
			if to.pending {
				here.low, loop = min(here.low, to.low), loop || a.To == v
			}
		}
		if here.low != here.seen {
			return
		}
		members := stack[base:]
		stack = stack[:base]
		for _, m := range members {
			s.state[m].pending = false
			if component != nil {
				component[m] = v
			}
		}
		if len(members) == 1 && !loop {
			s.order = append(s.order, v)
			return
		}
		s.untangle(slices.Clone(members), tier)
	}
	for _, v := range items {
		if s.state[v].pending {
			walk(v)
		}
	}
}

func (s *sorter) untangle(members []int, tier int) {
	slices.SortFunc(members, func(a, b int) int { return s.state[a].place - s.state[b].place })
	if tier == 0 {
		s.order, s.tangles = append(s.order, members...), append(s.tangles, members)
		return
	}
	// The outer round's items are still pending, but no arc leads from a
	// finished component to one of them.
	s.sort(members, tier-1, nil)
}

// Path returns a shortest way from one item to another along at least one arc
// that keep accepts, with both ends, or nil.
func Path(from, to int, arcs func(int) []Arc, keep func(Arc) bool) []int {
	before := map[int]int{}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, a := range arcs(queue[0]) {
			if _, seen := before[a.To]; seen || !keep(a) {
				continue
			}
			before[a.To] = queue[0]
			if a.To != to {
				queue = append(queue, a.To)
				continue
			}
			path := []int{to, queue[0]}
			for v := queue[0]; v != from; v = before[v] {
				path = append(path, before[v])
			}
			slices.Reverse(path)
			return path
		}
	}
	return nil
}
