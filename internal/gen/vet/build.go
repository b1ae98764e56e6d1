package vet

import (
	"errors"
	"go/ast"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A build is a call that builds an environment, with its options.
//
// The fields of the environment are known exactly, and package graph matches
// options to them. Hidden components and bindings are known by shape alone,
// and serve only to withdraw a finding that one of them might make wrong.
type build struct {
	*checker
	g       *graph.Graph
	options []option
	hidden  []Shape
	// opaque says that there may be more in hidden: an option was not understood,
	// or the wiring has not been generated yet.
	opaque bool
	seen   map[visit]bool
}

// An option is one that must match a component.
type option struct {
	at   ast.Node
	name string // of the function that made it
	aim  graph.Aim
}

type visit struct {
	e     ast.Expr
	field string
}

func (c *checker) checkBuild(call call) {
	env := call.env
	switch {
	case call.builds():
		if env != nil && env.Kind() != graph.Struct {
			c.report(call.CallExpr, diag.Problem{
				Text: call.String() + " cannot succeed: the environment is not a struct",
				Fix:  "name the struct type, without a star",
			})
		}
	case call.fn != nil && c.returnsLifecycle(call.CallExpr) && c.known.funcs[call.fn.FullName()]:
		env = graph.Deref(c.universe.Of(call.fn.Signature().Results().At(0).Type()))
	default:
		return
	}
	b := build{checker: c, g: c.layout(env), seen: map[visit]bool{}}
	if b.g == nil {
		return
	}
	declared, marked := c.known.envs[keyOf(env)]
	b.hidden, b.opaque = slices.Clip(declared.Hidden), marked && declared.Func == ""
	for _, n := range b.g.Nodes {
		if !marked && n.Active() {
			b.wantsForMethods(n)
		}
		switch {
		case marked || n.Level() > 0:
		case n.Tags().All && n.Type.Kind() != graph.Struct:
			b.wants(n.Type.Elem(), 0)
		case n.Tags().Fill:
			b.wantsFields(n.Type, 0)
		}
	}
	for _, e := range b.variadic(call) {
		b.read(e, "")
	}
	if call.name == "envtest.Get" && call.arg != nil {
		b.options = slices.Insert(b.options, 0, option{call.CallExpr, call.name, graph.Aim{Option: call.String(), Type: call.arg}})
	}
	for _, o := range b.options {
		if p := b.check(o); p != nil {
			c.report(o.at, *p)
		}
		if o.name == "envtest.Get" {
			b.wants(o.aim.Type, 0) // for the options, the test is a consumer
		}
	}
	if marked {
		b.checkLoans()
	}
}

// variadic returns the variadic arguments of call, as far as they can be told.
func (b *build) variadic(call call) []ast.Expr {
	args := call.Args[min(call.fn.Signature().Params().Len()-1, len(call.Args)):]
	if !call.Ellipsis.IsValid() {
		return args
	}
	if list, ok := b.valueOf(args[0]).(*ast.CompositeLit); ok {
		return list.Elts
	}
	b.opaque = true
	return nil
}

// read takes in the option e, which env.At may have aimed at a field.
func (b *build) read(e ast.Expr, field string) {
	expr, ok := b.valueOf(e).(*ast.CallExpr)
	if !ok {
		b.opaque = true
		return
	}
	if b.seen[visit{expr, field}] {
		return
	}
	b.seen[visit{expr, field}] = true
	switch call := b.call(expr); call.name {
	case "env.Group":
		for _, e := range b.variadic(call) {
			b.read(e, field)
		}
	case "env.At":
		if name, _ := b.text(call.Args[0]); name != "" {
			b.read(call.Args[1], name)
		} else {
			b.opaque = true
		}
	case "env.Provide", "env.Override", "env.Decorate":
		for _, e := range b.variadic(call) {
			b.readConstructor(call.name, e, field)
		}
	case "env.Value":
		b.provides(expr, call.name, graph.Aim{Option: call.String(), Type: call.arg, Field: field})
	case "env.Replace", "env.Only", "env.Advise", "env.AdviseAll":
		if call.arg != nil || field != "" && call.name == "env.AdviseAll" {
			b.options = append(b.options, option{expr, call.name, graph.Aim{Option: call.String(), Type: call.arg, Field: field}})
		}
	case "env.Parallel", "env.Observe", "env.ShutdownTimeout":
	default:
		b.opaque = true
	}
}

func (b *build) readConstructor(name string, e ast.Expr, field string) {
	t := b.concrete(b.Info.TypeOf(e))
	if t == nil || t.Kind() != graph.Func || len(t.Signature().Results) == 0 {
		b.opaque = true
		return
	}
	sig := t.Signature()
	for _, param := range sig.Params {
		b.wants(param, 0)
	}
	aim := graph.Aim{Option: name + " of a constructor of " + sig.Results[0].String(), Type: sig.Results[0], Field: field}
	if name == "env.Decorate" {
		aim.Option = name + " of a " + sig.Results[0].String()
	}
	if name != "env.Provide" {
		b.options = append(b.options, option{e, name, aim})
	} else {
		b.provides(e, name, aim)
	}
}

// provides takes in a source that fills a field or becomes a hidden component.
func (b *build) provides(at ast.Node, name string, aim graph.Aim) {
	switch {
	case aim.Type == nil:
		b.opaque = true
	case aim.Field != "":
		b.options = append(b.options, option{at, name, aim})
	default:
		b.hidden = append(b.hidden, shapeOf(aim.Type))
	}
}

// wants notes the bindings that asking for a t may add.
func (b *build) wants(t graph.Type, depth int) {
	if elem := graph.LazyElem(t); elem != nil {
		t = elem
	}
	if t.Kind() == graph.Interface {
		b.hidden = append(b.hidden, shapeOf(t))
	} else if graph.IsView(t) {
		b.wantsFields(t, depth)
	}
}

func (b *build) wantsForMethods(n *graph.Node) {
	for _, name := range []string{n.Tags().Start, n.Tags().Run} {
		if method := graph.CalledType(n.Type, name, b.universe); method != nil {
			for _, param := range method.Signature().Params {
				b.wants(param, 0)
			}
		}
	}
}

func (b *build) wantsFields(view graph.Type, depth int) {
	const deepest = 3 // views can hold themselves
	if b.opaque = b.opaque || depth == deepest; b.opaque {
		return
	}
	for _, f := range graph.Deref(view).Fields() {
		b.wants(f.Type, depth+1)
	}
}

// check returns the reason why o cannot succeed, if there is sure to be one.
func (b *build) check(o option) *diag.Problem {
	found, problem := b.match(o)
	switch {
	case b.hiddenMayMatch(o) || o.name == "envtest.Get" && b.opaque: // an option may say which
		return nil
	case problem == nil && (o.name == "env.Advise" || o.name == "env.AdviseAll"):
		return b.checkAdvised(o, found[0])
	case problem != nil && o.aim.Field == "" && errors.Is(problem, graph.ErrMissing):
		b.suggestHidden(o.aim.Type, problem)
	}
	return problem
}

// match returns the fields that o means.
func (b *build) match(o option) ([]*graph.Node, *diag.Problem) {
	switch o.name {
	case "env.Only":
		return b.g.MatchOnly(o.aim)
	case "envtest.Get":
		var only []graph.Aim
		for _, other := range b.options {
			if other.name == "env.Only" {
				only = append(only, other.aim)
			}
		}
		n, problem := b.g.MatchWanted(o.aim, only)
		if problem != nil {
			return nil, problem
		}
		return []*graph.Node{n}, nil
	}
	return b.g.Match(o.aim)
}

// hiddenMayMatch reports whether o could mean a component that has no field.
func (b *build) hiddenMayMatch(o option) bool {
	t := o.aim.Type
	if o.aim.Field != "" {
		// Only a binding of that field can.
		n, _ := b.g.Named(o.aim.Field, nil)
		if n == nil || t == nil || t.Kind() != graph.Interface || t.AssignableTo(n.Type) || !b.g.Value(n).Type.AssignableTo(t) {
			return false
		}
	} else if slices.ContainsFunc(b.g.Nodes, func(n *graph.Node) bool { return n.Stored() && n.Type.ID() == t.ID() }) {
		return false // a field of the very type comes first
	}
	want := shapeOf(t)
	return b.opaque || slices.ContainsFunc(b.hidden, func(h Shape) bool {
		return h.Key == want.Key || o.aim.Field == "" && (want.implements(h) || (o.name == "env.Only" || o.name == "envtest.Get") && h.implements(want))
	})
}

// suggestHidden adds a note on a hidden component that differs from t by a star.
func (b *build) suggestHidden(t graph.Type, p *diag.Problem) {
	near := []string{keyOf(graph.Deref(t)), keyOf(b.universe.PointerTo(t))}
	if i := slices.IndexFunc(b.hidden, func(h Shape) bool { return slices.Contains(near, h.Key) }); i >= 0 {
		p.Notes = append(p.Notes, "there is a hidden component of type "+b.hidden[i].Name)
	}
}

// checkAdvised checks that advice can go around n.
func (b *build) checkAdvised(o option, n *graph.Node) *diag.Problem {
	what := o.aim.Option + " cannot wrap " + b.g.Label(n)
	if graph.Callable(n.Type) {
		if !b.lacksProxy(n.Type) || b.opaque && b.known.envs[keyOf(b.g.Type)].Key != "" {
			return nil
		}
		p := noProxy(what, n.Type)
		return &p
	}
	has := shapeOf(n.Type)
	if b.opaque || slices.ContainsFunc(b.hidden, has.implements) || slices.ContainsFunc(b.g.Nodes, func(m *graph.Node) bool {
		return m.Type.Kind() == graph.Interface && n.Type.AssignableTo(m.Type)
	}) {
		return nil
	}
	return &diag.Problem{
		Text: what + ": " + n.Type.String() + notCallable + ", and nothing takes it as an interface",
		Fix:  "let a consumer ask for an interface that it implements",
	}
}
