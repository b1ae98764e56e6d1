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
	// Needs holds keys, separated by spaces, each with lazyPrefix if it is lazy or
	// optionalPrefix if the node can do without it.
	Needs string
	// Provider is nil if the field's tags say how it is made.
	Provider *Provider
	// Type is set for a hidden component or a binding. A binding has no Provider.
	Type               Type
	Context, Env, Open bool
	// Replaced says that an override in use= gave it its provider. Binding says
	// that it is a binding all the same, and Of is the key of what it stood for.
	Replaced, Binding bool
	Of                string
	Spare             bool
}

const (
	lazyPrefix     = "lazy:"
	optionalPrefix = "optional:"
)

// HandleSuffix, after the key of a dep.Lazy field, means the dep.Lazy itself.
const HandleSuffix = "#handle"

// HelperSuffixes follow the key of the node that a helper serves, or the path
// that a condition reads. More text may follow, to tell decorators apart.
var HelperSuffixes = map[plan.Role]string{
	plan.Condition: "#if", plan.Decorator: "#decorator", plan.StartCall: "#start", plan.RunCall: "#run",
}

// SaveNeeds returns the value of Saved.Needs for a node of a solved graph. What
// Solve added is left out: it is worked out anew for each set of options.
func (g *Graph) SaveNeeds(n *Node, key func(int) string) string {
	var keys []string
	for _, e := range n.Needs {
		switch {
		case e.Kind == plan.Lazy:
			keys = append(keys, lazyPrefix+key(e.To))
		case e.Kind != plan.Plain && e.Kind != plan.Knot:
		case e.Optional && g.hasConditions && n.Source != plan.Group:
			keys = append(keys, optionalPrefix+key(e.To))
		default:
			keys = append(keys, key(e.To))
		}
	}
	return strings.Join(keys, " ")
}

// HasCode reports whether generated code gives n its value, or does its work.
// The engine knows how to do the others.
func (n *Node) HasCode() bool {
	switch n.Source {
	case plan.Call, plan.Fill, plan.Alias, plan.Select, plan.Group:
		return true
	}
	return n.Role.Helper()
}

// Restore links g as it was linked when its code was generated, and returns the
// node of each entry. A key of a lazy or dep.Lazy field means the component that
// consumers get; its entry describes the constructor behind it.
func (g *Graph) Restore(saved []Saved) []*Node {
	keys := make(map[string]*Node, len(saved)+len(g.byPath))
	for path, i := range g.byPath {
		keys[path] = g.Value(g.Nodes[i])
		keys[path+HandleSuffix] = g.Nodes[i]
	}
	g.linkOrderings()
	for _, n := range g.Nodes {
		if n.Role == plan.Condition {
			keys[n.Name+HelperSuffixes[n.Role]] = n
		}
	}
	nodes := make([]*Node, len(saved))
	for i, s := range saved {
		n := g.nodeFor(s, keys)
		if n == nil {
			g.stale("it has no field %s", s.Key)
			return nil
		}
		keys[s.Key], nodes[i], n.Spare = n, n, s.Spare
		if n.Role == plan.Target {
			g.Nodes[n.Twin].Spare = s.Spare
		}
		if n.Source == plan.StandIn {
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
		if n.Source == plan.Unset || n.Role == plan.Condition && n.Saved == 0 {
			g.stale("its field %s has no wiring", n.Name)
		}
	}
	return nodes
}

// nodeFor returns the node of an entry, which it adds if the struct does not
// declare it. It returns nil if the struct should and does not.
func (g *Graph) nodeFor(s Saved, keys map[string]*Node) *Node {
	switch {
	case s.Type != nil && (s.Provider == nil || s.Binding):
		return g.add(plan.Binding, s.Key, s.Type, nil)
	case s.Type != nil:
		return g.addHidden(s.Provider)
	case keys[s.Key] != nil:
		return keys[s.Key]
	}
	for role, suffix := range HelperSuffixes {
		key, _, isHelper := strings.Cut(s.Key, suffix)
		if served := keys[key]; isHelper && served != nil && role != plan.Condition && s.Provider != nil {
			return g.addHelper(role, served, s.Provider)
		}
	}
	return nil
}

func (g *Graph) restore(n *Node, s Saved, keys map[string]*Node) bool {
	var needs []plan.Edge
	for key := range strings.FieldsSeq(s.Needs) {
		kind := plan.Plain
		if rest, ok := strings.CutPrefix(key, lazyPrefix); ok {
			key, kind = rest, plan.Lazy
		}
		key, optional := strings.CutPrefix(key, optionalPrefix)
		to := keys[key]
		if to == nil {
			g.stale("it has no field %s", key)
			return false
		}
		needs = append(needs, plan.Edge{To: to.Index, Kind: kind, Optional: optional || n.Tags().All && s.Provider == nil})
	}
	n.Replaced = s.Replaced
	if of := keys[s.Of]; of != nil && s.Binding {
		g.bind(n, of)
	} else if of != nil {
		n.Of = of.Index
	}
	switch tags := n.Tags(); {
	case n.Role == plan.Condition:
		return true
	case n.Role.Helper():
		n.Source, n.Provider = plan.Call, s.Provider
	case n.Role == plan.Binding && !s.Replaced:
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
	if n.Source == plan.Alias && !s.Replaced {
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
		if n := g.Nodes[i]; n.Role.Helper() || n.Replaced && n.Of != plan.None {
			visit(n.Of)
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
