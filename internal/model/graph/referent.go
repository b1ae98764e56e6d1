package graph

import (
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// This file says what a name in a tag means.

// Referent returns the field that the tag word=name means in a field at from, which is
// nil for a hidden component. The problem has no position.
func (g *Graph) Referent(from *Place, word, name string) (*Node, *diag.Problem) {
	if from == nil {
		from = new(Place)
	}
	return g.namedFrom(name, from.Module, g.visibleTo(word, from.Level))
}

// visibleTo returns the test of whether a tag of the environment at level can name a field.
func (g *Graph) visibleTo(word string, level int) func(*Node) bool {
	switch word {
	case "after":
		return nil
	case "advise":
		return func(n *Node) bool { return n.Level() >= level }
	case "if":
		return func(n *Node) bool {
			for n.Role == plan.Part {
				n = g.Nodes[n.Of]
			}
			return n.Tags().Input && n.Level() >= level
		}
	}
	return func(n *Node) bool { return !n.Place.Foreign }
}
