// Package planner turns what a program gives knot into something that the engine
// can carry out: options, the struct that FixEnv is asked for, and generated
// tables. It has package graph decide the plan, and finds the code for each step.
//
// Production and tests share this path, so a fake is wired by the rule that
// wires the real component.
package planner

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rtype"
)

// Fix builds the environment E: from its generated wiring if an option brings
// that, and otherwise by reflection.
func Fix[E any](ctx context.Context, opts []Option) (*engine.Life, error) {
	return fix(ctx, reflect.TypeFor[E](), (*plainFrame[E])(nil), opts)
}

func fix(ctx context.Context, t reflect.Type, frame engine.Frame, opts []Option) (*engine.Life, error) {
	if t.Kind() != reflect.Struct {
		fix := "pass a struct type, whose fields are the components"
		if t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct {
			fix = "write FixEnv[" + rtype.Of(t.Elem()).String() + "], without the star"
		}
		return nil, diag.Problem{Text: "the environment " + rtype.Of(t).String() + " is not a struct", Fix: fix}
	}
	proxy.Enable() // for the tags that only reflection has read
	r := newRequest(opts)
	var program *engine.Program
	var err error
	switch {
	case r.wiring != nil:
		frame = r.wiring.frame
		program, err = r.wiring.programFor(r, true, rtype.Inspector{})
	case len(r.problems) > 0:
		err = r.problems
	default:
		g := rtype.Of(t).Layout().Clone()
		g.Inspector = rtype.Inspector{}
		g.Link(r.provide, nil)
		program, err = newProgram(g, r, reflection{})
	}
	if err != nil {
		return nil, err
	}
	life := new(engine.Life)
	if err := life.Build(ctx, program, frame.Fresh(life), r.settings); err != nil {
		return nil, err
	}
	return life, nil
}

// A coder finds the code of steps, from generated wiring or by reflection.
type coder interface {
	// complete adds to c what a buildable step needs.
	complete(c engine.Code, n *graph.Node, s *plan.Step) engine.Code
	// build is engine.Support.Build for the step of a node of g.
	build(g *graph.Graph, s engine.Step) (reflect.Value, error)
}

// newProgram solves g, with the options of r.
func newProgram(g *graph.Graph, r *request, coder coder) (*engine.Program, error) {
	roots, problem := r.wanted.roots(g, r.only)
	if problem != nil {
		return nil, append(g.Problems, *problem)
	}
	g.Replace(r.replace, nil)
	g.Decorate(r.decorate, nil)
	p, problems := g.Solve(graph.Request{Only: r.only, Roots: roots, Advise: r.advise, Wrappable: wrappable})
	if len(problems) > 0 {
		return nil, problems
	}
	code := func(i int) engine.Code {
		n := g.Nodes[i]
		c := engine.Code{Type: rtype.Reflect(n.Type)}
		if n.Source == plan.Ready {
			c.Value = n.Provider.Origin.(*ready).value
		}
		if !p.Steps[i].Buildable {
			return c
		}
		return coder.complete(c, n, &p.Steps[i])
	}
	return engine.NewProgram(p, code, engine.Support{
		Env:    rtype.Reflect(g.Type),
		Advice: r.advice,
		Build:  func(s engine.Step) (reflect.Value, error) { return coder.build(g, s) },
		Lookup: func(q engine.Query) (int, error) { return lookup(g, q) },
	}), nil
}

func wrappable(t graph.Type) *diag.Problem {
	if proxy.Can(rtype.Reflect(t)) {
		return nil
	}
	return &diag.Problem{
		Text: "the interface " + t.String() + " has no generated proxy",
		Fix:  "add the comment //dep:proxy " + t.String() + " to a file of this package, and run go generate",
	}
}

func lookup(g *graph.Graph, q engine.Query) (int, error) {
	want := rtype.Of(q.Type)
	present := func(n *graph.Node) bool { return q.Present(n.Index) }
	n, problem := g.Lookup(graph.Lookup{Type: want, Field: q.Field, Self: g.Nodes[q.By], Present: present})
	if problem != nil {
		return plan.None, *problem
	}
	if binding := g.Binding(n, want); binding != nil {
		n = binding
	}
	return n.Index, nil
}
