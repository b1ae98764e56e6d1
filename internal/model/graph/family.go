package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// This file decides what passes from an environment to its children.

func (n *Node) ensureFamily() *plan.Family {
	if n.family == nil {
		n.family = &plan.Family{Inherits: plan.None}
	}
	return n.family
}

// adviseHandovers notes that an option's advice is for n, if n is a field that
// can only be wrapped where it is handed over as an interface.
func (n *Node) adviseHandovers(option int) {
	if n.Place != nil && !Callable(n.Type) {
		family := n.ensureFamily()
		family.Options = append(family.Options, option)
	}
}

// relate marks the nodes that a child should get in place of the fields that it
// reads, and those that should get what a parent offers.
func (g *Graph) relate() {
	for _, n := range g.Nodes {
		if g.offers(n) {
			n.ensureFamily().Offered = true
		}
		if from := g.handsOverParents(n); from != nil {
			family := n.ensureFamily()
			family.Inherits, family.ByRule = from.Index, g.chosenByRule(n, from)
		}
	}
}

// offers reports whether consumers get n in place of a field that a child would
// read: a binding, a part or an ancestor's field that this environment has
// replaced, decorated or advised.
func (g *Graph) offers(n *Node) bool {
	switch {
	case n.Role == plan.Hidden && n.Of == plan.None:
		return n.Replaced && n.Type.Kind() == Interface
	case n.Role == plan.Hidden || n.Role == plan.Binding:
		return g.standsForField(n) && g.changed(n)
	case n.Role == plan.Part || n.Level() > 0:
		return g.changed(n)
	}
	return false
}

// standsForField reports whether n, which has no field, is another name for one.
func (g *Graph) standsForField(n *Node) bool { return g.Subject(g.Nodes[n.Of]).Place != nil }

// changed reports whether the environment itself has replaced, decorated or
// advised n.
func (g *Graph) changed(n *Node) bool {
	return n.Replaced ||
		slices.ContainsFunc(n.Advice, func(l plan.Layer) bool { return !l.Inherited }) ||
		slices.ContainsFunc(n.Needs, func(e plan.Edge) bool { return g.Nodes[e.To].Role == plan.Decorator })
}

// handsOverParents returns the parent's component that n hands over as an
// interface, unchanged, or nil.
func (g *Graph) handsOverParents(n *Node) *Node {
	if n.Source != plan.Alias || n.Type.Kind() != Interface || n.Role == plan.Body || !n.Sound() || len(n.Needs) == 0 {
		return nil
	}
	from := g.Nodes[n.Needs[0].To]
	if from.Level() == 0 || from.Type.ID() == n.Type.ID() || g.changed(from) {
		return nil
	}
	return from
}

// chosenByRule reports whether the binding n is what a constructor gets that asks
// for its type, and is in no group.
func (g *Graph) chosenByRule(n, from *Node) bool {
	if n.Role != plan.Binding {
		return false
	}
	if chosen, _ := g.Select(Query{Type: n.Type}); chosen != from {
		return false
	}
	return !slices.ContainsFunc(g.Nodes, func(user *Node) bool {
		named := user.Source == plan.Group || slices.Contains(user.With, from.Index)
		return named && slices.ContainsFunc(user.Needs, func(e plan.Edge) bool { return e.To == n.Index })
	})
}
