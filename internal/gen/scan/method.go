package scan

import (
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// methodErrors returns the errors that keep a component of g from implementing
// an interface that g asks for. Left alone, they would be reported as a missing
// component, or quietly leave one out of a group.
func (s *Scanner) methodErrors(g *graph.Graph) (problems diag.Problems) {
	if s.prog.Sound() {
		return nil
	}
	var suspects []types.Type
	for _, n := range g.Nodes {
		if t := gotype.Types(n.Type); s.hasBrokenMethods(t) {
			suspects = append(suspects, t)
		}
	}
	if len(suspects) == 0 {
		return nil
	}
	missing := slices.ContainsFunc(g.Nodes, func(n *graph.Node) bool { return slices.ContainsFunc(n.Problems, isMissing) })
	for _, want := range wantedInterfaces(g) {
		for _, t := range suspects {
			problems = append(problems, s.missErrors(t, want, missing)...)
		}
	}
	return problems
}

// missErrors returns the errors that are the reason why t does not implement
// want. With guess, an embedded type that is undefined counts as one.
func (s *Scanner) missErrors(t, want types.Type, guess bool) (problems diag.Problems) {
	iface, ok := want.Underlying().(*types.Interface)
	if !ok || types.AssignableTo(t, want) {
		return nil
	}
	for m := range iface.Methods() {
		method, _, _ := types.LookupFieldOrMethod(t, false, m.Pkg(), m.Name())
		switch {
		case method != nil:
			problems = append(problems, s.prog.Problems(method)...)
		case guess:
			return s.embeddingErrors(t)
		default:
			return nil
		}
	}
	return problems
}

func (s *Scanner) hasBrokenMethods(t types.Type) bool {
	for m := range types.NewMethodSet(t).Methods() {
		if len(s.prog.Problems(m.Obj())) > 0 {
			return true
		}
	}
	return len(s.embeddingErrors(t)) > 0
}

// embeddingErrors returns the errors of the struct behind t if it embeds a type
// that is undefined.
func (s *Scanner) embeddingErrors(t types.Type) diag.Problems {
	if st, ok := deref(t).Underlying().(*types.Struct); ok {
		for f := range st.Fields() {
			if f.Embedded() && deref(f.Type()).Underlying() == types.Typ[types.Invalid] {
				return s.prog.Problems(f)
			}
		}
	}
	return nil
}

func deref(t types.Type) types.Type {
	if p, ok := t.Underlying().(*types.Pointer); ok {
		return p.Elem()
	}
	return t
}

// wantedInterfaces returns those that the groups and constructors of g ask for,
// and those of the fields that have no source.
func wantedInterfaces(g *graph.Graph) (wanted []types.Type) {
	seen := map[int]bool{}
	var add func(t graph.Type)
	add = func(t graph.Type) {
		if seen[t.ID()] {
			return
		}
		seen[t.ID()] = true
		switch {
		case t.Kind() == graph.Interface:
			wanted = append(wanted, gotype.Types(t))
		case graph.LazyElem(t) != nil:
			add(graph.LazyElem(t))
		case graph.IsView(t):
			for _, f := range graph.Deref(t).Fields() {
				add(f.Type)
			}
		}
	}
	for _, n := range g.Nodes {
		switch {
		case n.Source == plan.Group && (n.Type.Kind() == graph.Slice || n.Type.Kind() == graph.Map):
			add(n.Type.Elem())
		case n.Provider != nil:
			for _, t := range n.Provider.Params {
				add(t)
			}
		case len(n.Problems) > 0:
			add(n.Type)
		}
	}
	return wanted
}

// callErrors returns the errors in the parameters of start and run methods.
func (s *Scanner) callErrors(g *graph.Graph) (problems diag.Problems) {
	for _, n := range g.Nodes {
		if n.Role != plan.StartCall && n.Role != plan.RunCall {
			continue
		}
		tags := g.Nodes[n.Of].Tags()
		for _, name := range []string{tags.Start, tags.Run} {
			if method, _, _ := types.LookupFieldOrMethod(gotype.Types(n.Type), false, nil, name); method != nil {
				problems = append(problems, s.prog.Problems(method)...)
			}
		}
		for _, t := range n.Provider.Params {
			problems = append(problems, s.rootErrors(gotype.Types(t))...)
		}
	}
	return problems
}
