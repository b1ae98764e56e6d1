package graph

import (
	"github.com/knot/knot/internal/model/plan"
)

// checkLocals rejects local fields that dep.Local could not tell apart. A
// parent's count too: a loan meant for one would be reached through the other.
func (g *Graph) checkLocals() {
	var first map[int]*Node
	for _, n := range g.Nodes {
		if !n.Tags().Local || n.Role != plan.Target && (n.Role != plan.Declared || LazyElem(n.Type) != nil) {
			continue
		}
		if other := first[n.Type.ID()]; other != nil {
			if n.Level() > other.Level() {
				n, other = other, n
			}
			p := g.reject(n, "give one of them a type of its own", "two local fields have type %s", n.Type)
			p.Notes = []string{"the other is " + g.describe(other)}
			continue
		}
		if first == nil {
			first = map[int]*Node{}
		}
		first[n.Type.ID()] = n
	}
}
