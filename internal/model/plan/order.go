package plan

import (
	"cmp"
	"slices"
)

// The tiers of arcs between steps.
const (
	Required      = iota // built first
	UsedToBuild          // asked for on demand by the constructor
	UsedLater            // asked for on demand afterwards
	MightBeNeeded        // a knot, a lazy edge or StopsBefore
)

// Arc returns e in the form that Sort takes.
func (e Edge) Arc() Arc {
	if e.Strong() {
		return Arc{e.To, Required}
	}
	return Arc{e.To, MightBeNeeded}
}

// A Use says that the step By has asked for another on demand.
type Use struct {
	By int
	Arc
}

// SearchUses returns the place in uses of the one from by to to, and whether it is
// there. A list of uses is sorted by By, and then by To.
func SearchUses(uses []Use, by, to int) (int, bool) {
	return slices.BinarySearchFunc(uses, to, func(u Use, to int) int { return cmp.Or(u.By-by, u.To-to) })
}

// A Schedule is the order of a plan for one build, whose components may have
// asked for others on demand.
type Schedule struct {
	Closing   []int // every step, the first to be closed first
	Reordered bool  // Closing is not the plan's own

	plan *Plan
	uses []Use
}

// Schedule returns the plan's order with the uses, which are sorted. reorder says
// that one of them goes against it.
func (p *Plan) Schedule(uses []Use, reorder bool) Schedule {
	s := Schedule{Closing: p.Closing, Reordered: reorder, plan: p, uses: uses}
	if reorder {
		s.Closing = p.reorder(s.outlasting)
	}
	return s
}

func (p *Plan) reorder(arcs func(int) []Arc) []int {
	order := slices.Clone(p.Closing)
	slices.Reverse(order)
	order, _, _ = Sort(len(p.Steps), order, arcs)
	slices.Reverse(order)
	return order
}

// needs returns the arcs to what step i needs or has used.
func (s Schedule) needs(i int) []Arc {
	var arcs []Arc
	for _, e := range s.plan.Steps[i].Needs {
		arcs = append(arcs, e.Arc())
	}
	first, _ := SearchUses(s.uses, i, 0)
	for _, u := range s.uses[first:] {
		if u.By != i {
			break
		}
		arcs = append(arcs, u.Arc)
	}
	return arcs
}

// outlasting returns the arcs to what must stay open while step i is.
func (s Schedule) outlasting(i int) []Arc {
	arcs := s.needs(i)
	for _, to := range s.plan.Steps[i].StopsBefore {
		arcs = append(arcs, Arc{to, MightBeNeeded})
	}
	return arcs
}

// HeldBy marks the steps that must stay open for the sake of the users: what
// they need, at any depth, and is closed after them. A constructor that takes
// the environment needs all of that.
func (s Schedule) HeldBy(user func(step int) bool) []bool {
	held := make([]bool, len(s.plan.Steps))
	passed := make([]bool, len(s.plan.Steps))
	everything := false
	for _, i := range s.Closing {
		held[i] = held[i] || everything
		passed[i] = true
		if everything || !held[i] && !user(i) {
			continue
		}
		everything = s.plan.Steps[i].TakesSelf
		for _, a := range s.outlasting(i) {
			if !passed[a.To] {
				held[a.To] = true
			}
		}
	}
	return held
}

// A Launch is the call of a step's start method, or of its run method.
type Launch struct {
	Step int
	Run  bool
}

// Starting returns the calls that start the steps which exist, dependencies
// first. Of the calls that are ready, start methods go first, and then the
// runners that a start method waits for.
func (s Schedule) Starting(exists func(step int) bool) []Launch {
	var left []Launch
	for _, i := range slices.Backward(s.Closing) {
		if s.plan.Steps[i].Start != "" && exists(i) {
			left = append(left, Launch{Step: i})
		}
		if s.plan.Steps[i].Run != "" && exists(i) {
			left = append(left, Launch{Step: i, Run: true})
		}
	}
	var order []Launch
	for slices.ContainsFunc(left, isStart) {
		var ready []Launch
		ready, left = s.nextReady(left, exists)
		order = append(order, ready...)
	}
	return append(order, left...)
}

func isStart(l Launch) bool { return !l.Run }

// nextReady takes from left the start methods that wait for no runner. If there
// are none, it takes the first runner that one waits for.
func (s Schedule) nextReady(left []Launch, exists func(int) bool) (ready, rest []Launch) {
	steps := len(s.plan.Steps)
	unlaunched := make([]bool, steps) // runners
	for _, l := range left {
		unlaunched[l.Step] = unlaunched[l.Step] || l.Run
	}
	// waitsFor has, for each step, a runner that must be launched before it and
	// itself waits for none.
	waitsFor := slices.Repeat([]int{None}, steps)
	seen := make([]bool, steps)
	for _, i := range slices.Backward(s.Closing) {
		for _, a := range s.needs(i) {
			switch {
			case waitsFor[i] != None || !seen[a.To] || !exists(a.To):
			case waitsFor[a.To] != None:
				waitsFor[i] = waitsFor[a.To]
			case unlaunched[a.To]:
				waitsFor[i] = a.To
			}
		}
		seen[i] = true
	}

	isReady := func(l Launch) bool { return isStart(l) && waitsFor[l.Step] == None }
	if !slices.ContainsFunc(left, isReady) {
		first := left[slices.IndexFunc(left, isStart)]
		runner := Launch{Step: waitsFor[first.Step], Run: true}
		isReady = func(l Launch) bool { return l == runner }
	}
	for _, l := range left {
		if isReady(l) {
			ready = append(ready, l)
		} else {
			rest = append(rest, l)
		}
	}
	return ready, rest
}
