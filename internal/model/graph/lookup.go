package graph

import "github.com/knot/knot/internal/model/diag"

// A Lookup is a request of package dep: for the component that the rule selects
// for Type, or for the one called Field. It sees exported fields only.
type Lookup struct {
	Type  Type
	Field string
	// Self is the component that asks through a dep.Env, if one does.
	Self *Node
	// Present, if set, tells which fields hold a value.
	Present func(*Node) bool
}

// Lookup answers l. The problem has no position.
func (g *Graph) Lookup(l Lookup) (*Node, *diag.Problem) {
	visible := func(n *Node) bool {
		return n.Place != nil && n.Place.Exported && (l.Present == nil || l.Present(n))
	}
	if l.Field != "" {
		return g.lookupNamed(l, visible)
	}
	if l.Self != nil {
		for _, i := range l.Self.With {
			if n := g.Nodes[i]; n.Type.AssignableTo(l.Type) {
				return n, nil
			}
		}
	}
	q := Query{Type: l.Type, Self: l.Self, Visible: visible}
	if l.Self != nil {
		q.Module = l.Self.Module
	}
	n, candidates := g.Select(q)
	if n != nil {
		return n, nil
	}
	if len(candidates) > 0 {
		return nil, &diag.Problem{
			Text: "several components of " + g.Name + " fit " + l.Type.String(), Notes: g.candidates(candidates),
			Fix: `use dep.Named, or tag one of them dep:"default"`, Cause: ErrAmbiguous,
		}
	}
	p := &diag.Problem{Text: g.Name + " has no component of type " + l.Type.String(), Notes: g.nearMisses(l.Type), Cause: ErrMissing}
	switch n, _ := g.Select(Query{Type: l.Type}); {
	case n == nil:
		p.Fix = "add a field of that type"
	case n.Place == nil || !n.Place.Exported:
		p.Fix = "put " + g.Label(n) + " in an exported field"
	case len(n.conditions) > 0:
		p.Notes = []string{g.Label(n) + " exists only if " + n.conditions[0].String()}
	default:
		p.Notes = []string{g.Label(n) + " is nil"}
	}
	return nil, p
}

func (g *Graph) lookupNamed(l Lookup, visible func(*Node) bool) (*Node, *diag.Problem) {
	n, problem := g.Named(l.Field, func(n *Node) bool { return n.Place.Exported })
	if problem != nil {
		return nil, problem
	}
	if !n.Type.AssignableTo(l.Type) {
		n = g.Value(n)
	}
	switch {
	case !n.Type.AssignableTo(l.Type):
		return nil, &diag.Problem{
			Text: g.Label(n) + " has type " + n.Type.String() + ", not " + l.Type.String(),
			Fix:  "ask for " + n.Type.String(), Cause: ErrMissing,
		}
	case !visible(n):
		return nil, &diag.Problem{Text: g.Label(n) + " is nil", Cause: ErrMissing}
	}
	return n, nil
}
