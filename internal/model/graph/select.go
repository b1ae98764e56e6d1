package graph

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// A Query asks the selection rule for a component.
type Query struct {
	Type Type
	// Name is that of the view field that asks, if one does.
	Name string
	// Self is the component that asks, if one does.
	Self *Node
	// Module is where Self asks from.
	Module string
	// Visible, if set, tells which components count.
	Visible func(*Node) bool
}

// Select applies the selection rule. It returns the component, or else the
// candidates that the rule could not decide between: none if nothing fits.
func (g *Graph) Select(q Query) (chosen *Node, candidates []*Node) {
	var buf [4]*Node
	found, self := q.nearest(g, g.byType[q.Type.ID()], buf[:0], nil)
	found, self = q.nearest(g, g.hidden[q.Type.ID()], found, self)
	// A child's own implementer wins over its parent's exact match.
	if q.Type.Kind() == Interface && (len(found) == 0 || found[0].Level() > 0) {
		var others []*Node
		others, self = q.nearest(g, g.implementers(q.Type), nil, self)
		if len(others) > 0 && (len(found) == 0 || others[0].Level() < found[0].Level()) {
			found = others
		}
	}
	switch len(found) {
	case 0:
		return self, nil
	case 1:
		return found[0], nil
	}
	candidates = slices.Clone(found)
	if q.Self != nil {
		candidates = prefer(candidates, func(n *Node) bool { return !excludes(q.Self.conditions, n.conditions) })
	}
	candidates = prefer(candidates, func(n *Node) bool { return n.Place != nil && n.Place.Field().Name == q.Name })
	candidates = prefer(candidates, func(n *Node) bool { return n.Tags().Default })
	if q.Self != nil {
		candidates = preferModule(candidates, q.Module)
	}
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	return nil, candidates
}

// preferModule returns the nodes of module, or else those of the modules within
// it, or else does the same for the module around it. Outside all modules it
// prefers only the nodes that are outside too, and only for one that asks there.
func preferModule(nodes []*Node, module string) []*Node {
	nodes = prefer(nodes, func(n *Node) bool { return n.Module == module })
	for ; module != ""; module = outerModule(module) {
		inside := func(n *Node) bool { return strings.HasPrefix(n.Module, module) }
		if slices.ContainsFunc(nodes, inside) {
			return prefer(prefer(nodes, inside), func(n *Node) bool { return n.Module == module })
		}
	}
	return nodes
}

// nearest adds to found those of the nodes that q can see, and keeps the ones
// of the innermost environment. It sets aside the component that asks.
func (q *Query) nearest(g *Graph, nodes []int, found []*Node, self *Node) ([]*Node, *Node) {
	for _, i := range nodes {
		switch n := g.Nodes[i]; {
		case !n.selectable(q.Name) || q.Visible != nil && !q.Visible(n):
		case q.Self != nil && (n == q.Self || n.Index == q.Self.Twin):
			self = n
		case len(found) == 0 || n.Level() == found[0].Level():
			found = append(found, n)
		case n.Level() < found[0].Level():
			found = append(found[:0], n)
		}
	}
	return found, self
}

// selectable reports whether the rule may choose n for a view field called
// name, or with no name for anything else.
func (n *Node) selectable(name string) bool {
	switch n.Role {
	case plan.Body, plan.Binding:
		return false
	case plan.Hidden:
		return true
	}
	if n.Role.Helper() || n.Invokes() {
		return false
	}
	return !n.Place.Foreign && (n.Role != plan.Part || !isPlain(n.Type) || n.Place.Field().Name == name)
}

// implementers returns the nodes of other types that implement iface.
func (g *Graph) implementers(iface Type) []int {
	if g.linking != nil {
		if found, ok := g.linking.implementers[iface.ID()]; ok {
			return found
		}
	}
	var found []int
	for _, n := range g.Nodes {
		// An alias without a field would tie with what it stands for.
		if n.Role == plan.Binding || n.Role == plan.Hidden && n.Provider.Kind == Binds {
			continue
		}
		if n.Type.ID() != iface.ID() && n.Type.AssignableTo(iface) {
			found = append(found, n.Index)
		}
	}
	if g.linking != nil {
		g.linking.implementers[iface.ID()] = found
	}
	return found
}

// prefer returns the nodes that are better, or all of them if none is.
func prefer(nodes []*Node, better func(*Node) bool) []*Node {
	if !slices.ContainsFunc(nodes, better) {
		return nodes
	}
	return slices.DeleteFunc(nodes, func(n *Node) bool { return !better(n) })
}

// named returns the nearest fields whose path is name or ends in it, as seen
// from inside module.
func (g *Graph) named(name, module string, visible func(*Node) bool) []*Node {
	var found []*Node
	var best [4]int
	for _, i := range g.byName[name[strings.LastIndexByte(name, '.')+1:]] {
		n := g.Nodes[i]
		path := n.Place.String()
		if path != name && !strings.HasSuffix(path, "."+name) || visible != nil && !visible(n) {
			continue
		}
		rank := [4]int{0, n.Level(), int(n.Role), len(n.Place.Path)}
		for m := module; !strings.HasPrefix(path, m); m = outerModule(m) {
			rank[0]++
		}
		switch c := slices.Compare(rank[:], best[:]); {
		case len(found) == 0 || c < 0:
			found, best = append(found[:0], n), rank
		case c == 0:
			found = append(found, n)
		}
	}
	return found
}

// outerModule turns "A.B." into "A.", and that into "".
func outerModule(module string) string {
	return module[:strings.LastIndexByte(module[:len(module)-1], '.')+1]
}

// Named returns the field called name, which may be a path such as Config.DSN.
// The problem, if there is no single such field, has no position.
func (g *Graph) Named(name string, visible func(*Node) bool) (*Node, *diag.Problem) {
	return g.namedFrom(name, "", visible)
}

func (g *Graph) namedFrom(name, module string, visible func(*Node) bool) (*Node, *diag.Problem) {
	found := g.named(name, module, visible)
	switch len(found) {
	case 0:
		p := &diag.Problem{Text: g.Name + " has no component called " + name, Fix: "name one of its fields", Cause: ErrMissing}
		var names []string
		for _, n := range g.Nodes {
			if n.Place != nil && (visible == nil || visible(n)) {
				names = append(names, n.Name)
			}
		}
		if fix, change := diag.Respell(name, names); change != nil {
			p.Fix, p.Change = fix, change
		}
		if holder := g.untaggedHolder(name, module, visible); holder != nil {
			p.Fix, p.Change = "tag "+holder.Name+` dep:"fields", which makes components of its fields`, nil
		}
		return nil, p
	case 1:
		return found[0], nil
	}
	return nil, &diag.Problem{
		Text: g.Name + " has several components called " + name, Notes: g.candidates(found),
		Fix: "write the whole path, as in " + found[0].Place.String(), Cause: ErrAmbiguous,
	}
}

// untaggedHolder returns the struct that would offer a path such as Config.DSN if it
// were tagged fields, or nil.
func (g *Graph) untaggedHolder(path, module string, visible func(*Node) bool) *Node {
	names := strings.Split(path, ".")
	for i := 1; i < len(names); i++ {
		found := g.named(strings.Join(names[:i], "."), module, visible)
		if len(found) != 1 || found[0].Tags().Fields || Deref(found[0].Type).Kind() != Struct {
			continue
		}
		isMeant := func(f Field) bool { return f.Private == "" && f.Name == names[i] }
		if slices.ContainsFunc(Deref(found[0].Type).Fields(), isMeant) {
			return found[0]
		}
	}
	return nil
}

// Value returns the T of a dep.Lazy[T] field, and any other node itself.
func (g *Graph) Value(n *Node) *Node {
	if n.Twin != plan.None && g.Nodes[n.Twin].Role == plan.Target {
		return g.Nodes[n.Twin]
	}
	return n
}

// Binding returns the binding of n to the interface t, or nil.
func (g *Graph) Binding(n *Node, t Type) *Node {
	if i, ok := g.bindings[[2]int{n.Index, t.ID()}]; ok {
		return g.Nodes[i]
	}
	return nil
}

// as returns the node that hands n over as a t, adding a binding if need be.
func (g *Graph) as(n *Node, t Type) *Node {
	if t.Kind() != Interface || t.ID() == n.Type.ID() {
		return n
	}
	if b := g.Binding(n, t); b != nil {
		return b
	}
	b := g.add(plan.Binding, n.Name, t, nil)
	g.bind(b, n)
	return b
}

func (g *Graph) bind(b, n *Node) {
	b.Name, b.Source, b.Of, b.Needs = n.Name, plan.Alias, n.Index, []plan.Edge{{To: n.Index}}
	if g.bindings == nil {
		g.bindings = map[[2]int]int{}
	}
	g.bindings[[2]int{n.Index, b.Type.ID()}] = b.Index
}
