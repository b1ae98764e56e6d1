package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// An Aim is what an option says about the component that it means.
type Aim struct {
	Option string // as in "env.Replace[user.Repo]"
	Pos    diag.Pos
	Type   Type   // nil if Field alone decides
	Field  string // from env.At
	Module string // that lists the option, if any
}

// matches returns the nearest components that a provider's result of type t
// would fill: those of that type, or else of an interface that it implements.
func (g *Graph) matches(t Type) []*Node {
	exact := g.closest(func(n *Node) bool { return n.Type.ID() == t.ID() })
	if len(exact) > 0 {
		return exact
	}
	return g.closest(func(n *Node) bool { return n.Type.Kind() == Interface && t.AssignableTo(n.Type) })
}

// closest returns the nodes that fit, from the first class that has any: own
// fields, their parts, hidden components, parents' fields, bindings.
func (g *Graph) closest(fits func(*Node) bool) []*Node {
	var found []*Node
	var best int
	for _, n := range g.Nodes {
		if n.Role != plan.Binding && !n.selectable("") || !fits(n) {
			continue
		}
		class := 3 * n.Level()
		switch n.Role {
		case plan.Part:
			class++
		case plan.Hidden:
			class += 2
		case plan.Binding:
			class = 3 * (MaxDepth + 2)
		}
		if len(found) == 0 || class < best {
			found, best = nil, class
		}
		if class == best {
			found = append(found, n)
		}
	}
	return found
}

// Match returns the components that an option is aimed at. There are several
// only if they are all the bindings of one interface.
func (g *Graph) Match(aim Aim) ([]*Node, *diag.Problem) {
	if aim.Field != "" {
		return g.matchField(aim)
	}
	found := g.matches(aim.Type)
	if aim.Module != "" {
		found = preferModule(found, aim.Module)
	}
	if len(found) == 0 {
		return nil, &diag.Problem{
			Pos: aim.Pos, Text: aim.Option + " matches no component of " + g.Name, Notes: g.nearMisses(aim.Type),
			Fix: "give it the type of a field, or of an interface that a constructor takes", Cause: ErrMissing,
		}
	}
	if slices.ContainsFunc(found[1:], func(n *Node) bool { return n.Role != plan.Binding || n.Type.ID() != found[0].Type.ID() }) {
		return nil, g.severalMatch(aim, found)
	}
	return found, nil
}

// MatchOne is Match for an option that needs a single component. Of several
// bindings it means the one that the rule selects.
func (g *Graph) MatchOne(aim Aim) (*Node, *diag.Problem) {
	found, problem := g.Match(aim)
	if problem != nil {
		return nil, problem
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if n, _ := g.Select(Query{Type: found[0].Type}); n != nil {
		if b := g.Binding(n, found[0].Type); b != nil {
			return b, nil
		}
	}
	return nil, g.severalMatch(aim, found)
}

// MatchOnly is Match for env.Only, which may also name an interface that no
// constructor takes: it then means the component that the rule selects.
func (g *Graph) MatchOnly(aim Aim) ([]*Node, *diag.Problem) {
	found, problem := g.Match(aim)
	if problem != nil && aim.Field == "" && aim.Type.Kind() == Interface {
		if n, _ := g.Select(Query{Type: aim.Type}); n != nil {
			return []*Node{n}, nil
		}
	}
	return found, problem
}

func (g *Graph) severalMatch(aim Aim, found []*Node) *diag.Problem {
	fix := `say which with env.At("` + found[0].Name + `", …)`
	if found[0].Type.ID() != found[1].Type.ID() {
		fix = "give it the type " + found[0].Type.String() + " or " + found[1].Type.String() + ", or " + fix
	}
	return &diag.Problem{
		Pos: aim.Pos, Text: aim.Option + " is ambiguous: it matches several components of " + g.Name,
		Notes: g.candidates(found), Fix: fix, Cause: ErrAmbiguous,
	}
}

func (g *Graph) matchField(aim Aim) ([]*Node, *diag.Problem) {
	n, problem := g.namedFrom(aim.Field, aim.Module, nil)
	if problem != nil {
		problem.Pos, problem.Text = aim.Pos, "env.At for "+aim.Option+": "+problem.Text
		return nil, problem
	}
	value := g.Value(n)
	switch {
	case aim.Type == nil || aim.Type.AssignableTo(value.Type):
		return []*Node{value}, nil
	case aim.Type.AssignableTo(n.Type):
		return []*Node{n}, nil
	}
	if b := g.Binding(value, aim.Type); b != nil {
		return []*Node{b}, nil
	}
	return nil, &diag.Problem{
		Pos: aim.Pos, Text: aim.Option + " does not fit " + g.describe(n),
		Notes: NearMisses(n.Type, []Type{aim.Type}, g.Inspector),
		Fix:   "give it the type " + value.Type.String(), Cause: ErrMissing,
	}
}

// Replace makes each provider the source of the component that it matches. The
// last one for a component counts. Only the generator has a finder.
func (g *Graph) Replace(providers []*Provider, finder Finder) {
	if len(providers) == 0 {
		return
	}
	g.settleGroups()
	defer g.startLinking(finder)()
	// An override may be the first to ask for the binding that another replaces.
	var unmatched []*Provider
	for _, p := range providers {
		if g.replace(p) != nil {
			unmatched = append(unmatched, p)
		}
	}
	for _, p := range unmatched {
		if problem := g.replace(p); problem != nil {
			g.Problems = append(g.Problems, *problem)
		}
	}
}

func (g *Graph) replace(p *Provider) *diag.Problem {
	aim := Aim{Option: p.Origin.Name(), Pos: p.Origin.Pos(), Type: p.Result, Field: p.Field, Module: p.Module}
	if p.Kind != Holds {
		aim.Option = "env.Override(" + aim.Option + "), which gives " + p.Result.String() + ","
	}
	n, problem := g.MatchOne(aim)
	if problem != nil {
		if aim.Field == "" && g.lacks(p.Result) {
			problem.Fix = "nothing provides it, so there is nothing to replace: give it with env.Value or env.Provide"
		}
		return problem
	}
	if g.linking.finder != nil && n.Tags().Input && n.Level() == 0 {
		return &diag.Problem{
			Pos: aim.Pos, Text: aim.Option + " would take the place of the input " + g.Label(n),
			Fix: "remove the tag input, or change the value with env.Decorate",
		}
	}
	n = g.receiver(n, p)
	if !n.Replaced {
		n.Replaced, n.former, n.Overridden = true, n.Needs, n.Provider
	}
	g.provide(n, p)
	g.resolve(n)
	return nil
}

// lacks reports whether a constructor takes a t, and finds none.
func (g *Graph) lacks(t Type) bool {
	if _, candidates := g.Select(Query{Type: t}); len(candidates) > 0 {
		return false
	}
	return slices.ContainsFunc(g.Nodes, func(n *Node) bool {
		return slices.ContainsFunc(n.Args, func(a Arg) bool { return a.Kind == Absent && a.Type != nil && a.Type.ID() == t.ID() })
	})
}
