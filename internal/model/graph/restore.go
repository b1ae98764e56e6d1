package graph

import (
	"fmt"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// A Saved is what generated code records of a linked node. Users commit that
// code, so the meaning of these fields is kept for good.
type Saved struct {
	// Key is the path of a field, or a name for a node that has none.
	Key string
	// Needs holds keys, separated by spaces, each with lazyPrefix if it is lazy.
	Needs string
	// Provider is nil if the field's tags say how it is made.
	Provider *Provider
	// Type is set for a hidden component or a binding. A binding has no Provider.
	Type               Type
	Context, Env, Open bool
}

const lazyPrefix = "lazy:"

// SaveNeeds returns the value of Saved.Needs for a node of a solved graph. What
// Solve added is left out: it is worked out anew for each set of options.
func SaveNeeds(n *Node, key func(int) string) string {
	var keys []string
	for _, e := range n.Needs {
		switch e.Kind {
		case plan.Lazy:
			keys = append(keys, lazyPrefix+key(e.To))
		case plan.Plain, plan.Knot:
			keys = append(keys, key(e.To))
		}
	}
	return strings.Join(keys, " ")
}

// Restore links g as it was linked when its code was generated, and returns the
// node of each entry. A key of a lazy or dep.Lazy field means the component that
// consumers get; its entry describes the constructor behind it.
func (g *Graph) Restore(saved []Saved) []*Node {
	keys := make(map[string]*Node, len(saved))
	for path, i := range g.byPath {
		keys[path] = g.Value(g.Nodes[i])
		keys[path+HandleSuffix] = g.Nodes[i]
	}
	nodes := make([]*Node, len(saved))
	for i, s := range saved {
		n := keys[s.Key]
		switch {
		case s.Type != nil && s.Provider == nil:
			n = g.add(plan.Binding, s.Key, s.Type, nil)
		case s.Type != nil:
			n = g.addHidden(s.Provider)
		case n == nil:
			g.stale("it has no field %s", s.Key)
			return nil
		}
		if keys[s.Key], nodes[i] = n, n; n.Source == plan.StandIn {
			nodes[i] = g.Nodes[n.Twin]
		}
	}
	for i, s := range saved {
		if !g.restore(nodes[i], s, keys) {
			return nil
		}
		nodes[i].Saved = i + 1
	}
	for _, n := range g.Nodes {
		if n.Source == plan.Unset {
			g.stale("its field %s has no wiring", n.Name)
		}
	}
	return nodes
}

// HandleSuffix, after the key of a dep.Lazy field, means the dep.Lazy itself.
const HandleSuffix = "#handle"

func (g *Graph) restore(n *Node, s Saved, keys map[string]*Node) bool {
	var needs []plan.Edge
	for key := range strings.FieldsSeq(s.Needs) {
		kind := plan.Plain
		if rest, ok := strings.CutPrefix(key, lazyPrefix); ok {
			key, kind = rest, plan.Lazy
		}
		to := keys[key]
		if to == nil {
			g.stale("it has no field %s", key)
			return false
		}
		needs = append(needs, plan.Edge{To: to.Index, Kind: kind})
	}
	switch tags := n.Tags(); {
	case n.Role == plan.Binding:
		g.bind(n, g.Nodes[needs[0].To])
		return true
	case s.Provider != nil:
		s.Provider.Result = n.Type
		g.provide(n, s.Provider)
	case n.Source == plan.Select || n.Source == plan.Force:
		return true
	case tags.All:
		n.Source = plan.Group
	case tags.Fill:
		n.Source = plan.Fill
	case tags.From != "":
		n.Source = plan.Alias
	}
	if n.Source == plan.Alias {
		n.Of = needs[0].To
	}
	n.Needs, n.Context, n.Env, n.Open = needs, s.Context, s.Env, s.Open
	(&resolver{g: g, n: n}).readWith()
	return true
}

func (g *Graph) stale(format string, args ...any) {
	g.Problems = append(g.Problems, diag.Problem{
		Text: g.Name + " has changed since its wiring was generated: " + fmt.Sprintf(format, args...),
		Fix:  "run go generate",
	})
}

// Recorded marks the nodes of a solved graph that generated code records: its
// own, and what their code reads. It leaves out the impossible ones, and all that
// need them.
func (g *Graph) Recorded(impossible []int) []bool {
	users := make([][]int, len(g.Nodes))
	reads := func(i int, visit func(int)) {
		for _, e := range g.Nodes[i].Needs {
			if e.Kind != plan.Advises && g.Nodes[i].Source != plan.Force {
				visit(e.To)
			}
		}
	}
	for i := range g.Nodes {
		reads(i, func(to int) { users[to] = append(users[to], i) })
	}
	lost := reach(len(g.Nodes), impossible, follow(users))
	var roots []int
	for i, n := range g.Nodes {
		if !lost[i] && n.Level() == 0 && n.Role != plan.Part {
			roots = append(roots, i)
		}
	}
	return reach(len(g.Nodes), roots, reads)
}
