package graph

import "github.com/knot/knot/internal/model/diag"

// This file finds the one component that a test asks for by its type.

// Want returns the node that gives the test its component. That is a binding where a
// constructor would get one, so that advice and replacements reach the test too.
func (g *Graph) Want(aim Aim, only []Aim) (*Node, *diag.Problem) {
	n, problem := g.MatchWanted(aim, only)
	if problem != nil || !n.Type.AssignableTo(aim.Type) {
		return n, problem
	}
	return g.as(n, aim.Type), nil
}

// MatchWanted is Want that changes nothing. Of several components it returns the field
// that an aim among only names, or else the one that the rule selects.
func (g *Graph) MatchWanted(aim Aim, only []Aim) (*Node, *diag.Problem) {
	for _, other := range only {
		if other.Field != "" && other.Type.ID() == aim.Type.ID() {
			aim.Field = other.Field
		}
	}
	if aim.Field != "" {
		if n, _ := g.Named(aim.Field, nil); n != nil && g.Value(n).Type.AssignableTo(aim.Type) {
			return g.Value(n), nil
		}
		return g.MatchOne(aim)
	}
	n, problem := g.MatchOne(aim)
	if problem == nil && n.Type.ID() == aim.Type.ID() {
		return n, nil
	}
	switch chosen, candidates := g.Select(Query{Type: aim.Type}); {
	case chosen != nil:
		return chosen, nil
	case len(candidates) > 0:
		problem = g.severalMatch(aim, candidates)
		if candidates[0].Place != nil {
			problem.Fix = `say which with the option env.At("` + candidates[0].Name + `", env.Only[` + aim.Type.String() + `]())`
		} else {
			problem.Fix = "ask for the type of one of them"
		}
	}
	return n, problem
}
