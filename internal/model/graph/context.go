package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// context completes the argument for a context.Context. It is the build's, or that
// of a start or run method, unless a tag gives the constructor a component.
func (r *resolver) context(a Arg) Arg {
	n := r.n
	var chosen *Node
	switch named := slices.IndexFunc(r.with, func(w *Node) bool { return IsContext(w.Type) }); {
	case n.Role == plan.StartCall || n.Role == plan.RunCall: // theirs tells them when to stop
	case named >= 0:
		chosen, a.Named = r.with[named], true
		r.with = slices.Delete(r.with, named, named+1)
	default:
		chosen = r.g.defaultContext(a.Type, r.self)
	}
	if chosen == nil {
		a.Kind, n.Context = BuildContext, true
		return a
	}
	a.Kind, a.Node = Component, chosen.Index
	n.Needs = append(n.Needs, plan.Edge{To: chosen.Index})
	return a
}

// defaultContext returns the component that constructors other than that of self get
// in place of the build's context, or nil. A parent's does not count: a child is
// built under a context of its own, such as a request's.
func (g *Graph) defaultContext(context Type, self *Node) *Node {
	var tagged, provided []*Node
	for _, i := range slices.Concat(g.byType[context.ID()], g.hidden[context.ID()]) {
		switch n := g.Nodes[i]; {
		case n.IsInput() && n.Tags().Default:
			tagged = append(tagged, n)
		case n != self && n.Provider != nil && n.Provider.SharesContext:
			provided = append(provided, n)
		}
	}
	// Of several, none is chosen. That is no error: released programs may have such tags.
	switch {
	case len(tagged) == 1:
		return tagged[0]
	case len(tagged) == 0 && len(provided) == 1:
		return provided[0]
	}
	return nil
}
