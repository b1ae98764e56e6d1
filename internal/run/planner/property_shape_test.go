package planner_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// A shape is a random family of environments: a root, perhaps a child and a
// grandchild, and the environments that are nested in those.
type shape struct {
	a, b  bool // what the conditions read
	root  *environment
	envs  []*environment
	nodes []*node
	file  *node // stands for the resource in the settings, which is the caller's
}

// An environment is one struct, and what the program does with it.
type environment struct {
	name          string
	parent, child *environment
	host          *node   // whose constructor builds it, if it is nested
	nodes         []*node // each needs only earlier ones
	typ           reflect.Type

	busy     bool // all that can be runners are
	parallel int
	starts   bool // Start is called
	runs     bool // Run is called in place of Close
	late     bool // it is built when its parent has been closed
}

// A form says what a constructor returns.
type form string

const (
	opens   form = "opens"    // a resource of its own
	handsOn form = "hands on" // the value of its source
	embeds  form = "embeds"   // a struct that embeds that value
	nests   form = "nests"    // an environment, and its lifecycle
)

// A node is one component.
type node struct {
	name   string
	env    *environment
	types  typeSet
	form   form
	source *node
	nested *environment

	params []*node
	gets   []*node // it takes their dep.Lazy, and its constructor calls Get
	keeps  []*node // it takes their dep.Lazy, and never calls Get
	after  []*node

	condition           string // as after if=
	hidden, lazy, asked bool   // asked: the program gets it after the build
	start, stop         bool
	run, close          string // as in the tags
	cleanup             bool
	heeds               bool // its methods give up when their context ends
}

func drawShape(t *rapid.T) *shape {
	s := &shape{a: rapid.Bool().Draw(t, "a"), b: rapid.Bool().Draw(t, "b")}
	s.file = &node{name: "File", form: opens}
	d := drawer{t, s}
	s.root = d.environment(&environment{}, 5, nil)
	var inherited []*node
	for e, depth := s.root, 0; depth < 2 && d.oneIn(2, "child"); e, depth = e.child, depth+1 {
		// For a parent's interface, a child would prefer any implementer of its own.
		inherited = append(inherited, filter(e.nodes, func(n *node) bool { return !n.hidden && n.form != handsOn })...)
		e.child = d.environment(&environment{parent: e, late: d.oneIn(6, "late")}, 2, inherited)
	}
	return s
}

type drawer struct {
	t *rapid.T
	s *shape
}

// oneIn shrinks to false. It draws bits, since rapid favours small numbers.
func (d drawer) oneIn(n int, label string) bool {
	bits := 0
	for range 4 {
		bits *= 2
		if rapid.Bool().Draw(d.t, label) {
			bits++
		}
	}
	return bits >= 16-16/n
}

// environment gives e at most size nodes, which may need those from outside.
func (d drawer) environment(e *environment, size int, outside []*node) *environment {
	e.name = fmt.Sprint("E", len(d.s.envs))
	d.s.envs = append(d.s.envs, e)
	e.parallel = rapid.SampledFrom([]int{1, 3}).Draw(d.t, "parallel")
	e.busy = d.oneIn(3, "busy")
	e.starts, e.runs = d.oneIn(2, "starts"), d.oneIn(2, "runs")
	for range rapid.IntRange((size+1)/2, size).Draw(d.t, "size") {
		if len(d.s.nodes) < len(typeSets) {
			e.nodes = append(e.nodes, d.node(e, slices.Concat(outside, e.nodes)))
		}
	}
	e.typ = e.structType()
	return e
}

func (d drawer) node(e *environment, visible []*node) *node {
	i := len(d.s.nodes)
	n := &node{name: fmt.Sprintf("N%02d", i), env: e, types: typeSets[i], form: opens, heeds: d.oneIn(3, "heeds")}
	d.s.nodes = append(d.s.nodes, n)
	if d.oneIn(4, "conditional") {
		n.condition = rapid.SampledFrom([]string{"Settings.A", "!Settings.A", "Settings.B"}).Draw(d.t, "if")
	}
	switch {
	case d.oneIn(8, "nests"):
		n.form = nests
	case d.oneIn(5, "hidden"):
		n.hidden = true
	case d.oneIn(5, "lazy"):
		n.lazy, n.asked = true, d.oneIn(2, "asked")
	}
	d.edges(n, visible)

	if n.form == nests {
		n.nested = d.environment(&environment{host: n}, 2, n.params)
		return n
	}
	n.cleanup = d.oneIn(4, "cleanup")
	n.source = d.source(n)
	if n.source != nil {
		n.form = rapid.SampledFrom([]form{handsOn, embeds}).Draw(d.t, "form")
	} else if !n.hidden {
		d.methods(n)
	}
	return n
}

// source returns the node whose value n shares, or nil. It favours those of other
// environments that no field shows, whose owners are the hardest to find.
func (d drawer) source(n *node) *node {
	all := d.s.sources(n)
	remote := filter(all, func(m *node) bool {
		return m.env != nil && m.env != n.env && (m.hidden || m.lazy || m.env.host != nil)
	})
	switch {
	case len(remote) > 0 && !d.oneIn(4, "ignores"):
		return rapid.SampledFrom(remote).Draw(d.t, "source")
	case d.oneIn(5, "shares"):
		return rapid.SampledFrom(all).Draw(d.t, "source")
	}
	return nil
}

func (d drawer) edges(n *node, visible []*node) {
	rarity := 2
	if n.env.busy {
		rarity = 4 // only runners that do not need each other stop side by side
	}
	for _, m := range visible {
		// The inputs of a nested environment are plain values, with no condition.
		input := n.env.host != nil && m.env != n.env
		allowed := input || m.condition == "" || m.condition == n.condition
		switch {
		case !d.oneIn(rarity, "edge"):
		case m.env == n.env && !n.hidden && !m.hidden && !m.lazy && d.oneIn(4, "after"):
			n.after = append(n.after, m)
		case !allowed:
		case input || !m.lazy || d.oneIn(3, "forces"):
			n.params = append(n.params, m)
		case d.oneIn(3, "keeps"):
			n.keeps = append(n.keeps, m)
		default:
			n.gets = append(n.gets, m)
		}
	}
}

func (d drawer) methods(n *node) {
	if d.oneIn(5, "close") {
		n.close = rapid.SampledFrom([]string{"Close", "-"}).Draw(d.t, "closer")
	}
	if n.lazy {
		return
	}
	n.start = d.oneIn(3, "start")
	if d.oneIn(2, "runner") || n.env.busy {
		n.run = rapid.SampledFrom([]string{"Serve", "Run"}).Draw(d.t, "run")
	}
	unstoppable := n.run == "Serve" && n.close == "-"
	n.stop = n.active() && (unstoppable || d.oneIn(3, "stop"))
}

// sources returns the nodes whose values the constructor of n could come by, and
// whose owners its environment knows of.
func (s *shape) sources(n *node) []*node {
	reached := reach(n, func(m *node) []*node {
		if host := n.env.host; host != nil && !m.env.within(host.nested) {
			return nil // what lies behind an input is unknown
		}
		return slices.Concat(m.params, m.gets, filter(m.members(), s.isRoot))
	})
	return append(filter(reached, func(m *node) bool { return m.form != nests }), s.file)
}

// isOn reports whether the condition of n, if any, holds.
func (s *shape) isOn(n *node) bool {
	return map[string]bool{"": true, "Settings.A": s.a, "!Settings.A": !s.a, "Settings.B": s.b}[n.condition]
}

// isRoot reports whether n is built with its environment, whoever needs it.
func (s *shape) isRoot(n *node) bool { return !n.hidden && !n.lazy && s.isOn(n) }

// within reports whether e is outer, or is nested in it at any depth.
func (e *environment) within(outer *environment) bool {
	return e == outer || e.host != nil && e.host.env.within(outer)
}

func (e *environment) descendsFrom(ancestor *environment) bool {
	return e.parent != nil && (e.parent == ancestor || e.parent.descendsFrom(ancestor))
}

// fieldOf returns the node of e that n is or is nested in, or nil.
func (e *environment) fieldOf(n *node) *node {
	for n != nil && n.env != e {
		n = n.env.host
	}
	return n
}

func (n *node) active() bool { return n.start || n.run != "" }

func (n *node) stoppedByClosing() bool { return n.run == "Serve" && !n.stop }

func (n *node) members() []*node {
	if n.nested == nil {
		return nil
	}
	return n.nested.nodes
}

// reach returns the nodes that next leads to from n, in any number of steps.
func reach(n *node, next func(*node) []*node) []*node {
	found := []*node{n}
	for i := 0; i < len(found); i++ {
		for _, m := range next(found[i]) {
			if !slices.Contains(found, m) {
				found = append(found, m)
			}
		}
	}
	return found[1:]
}

func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(v T) bool { return !keep(v) })
}

func (n *node) String() string { return n.name }

func (e *environment) String() string { return e.name }

func (s *shape) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "A=%v B=%v\n", s.a, s.b)
	for _, e := range s.envs {
		fmt.Fprintf(&b, "%s parent=%v host=%v parallel=%d starts=%v runs=%v late=%v\n", e, e.parent, e.host, e.parallel, e.starts, e.runs, e.late)
		for _, n := range e.nodes {
			fmt.Fprintf(&b, "\t%s `%s` %s source=%v params=%v gets=%v keeps=%v hidden=%v lazy=%v asked=%v cleanup=%v heeds=%v\n",
				n, n.tag(), n.form, n.source, n.params, n.gets, n.keeps, n.hidden, n.lazy, n.asked, n.cleanup, n.heeds)
		}
	}
	return b.String()
}
