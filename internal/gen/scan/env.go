package scan

import (
	"cmp"
	"errors"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// WiringMethod is the method by which env.FixEnv finds generated wiring.
const WiringMethod = "KnotWiring"

// An Env is a struct with //dep:env.
type Env struct {
	Type  *types.TypeName
	Func  string // the function to generate
	Pos   diag.Pos
	Graph *graph.Graph // linked, not solved
	// Lists are those that its use= names, and then those of its modules.
	Lists []List
	// Listed are the providers that those and its use= give it, needed or not.
	Listed []*graph.Provider

	finder *finder
}

// structOf returns the struct that an env or module directive stands on.
func (s *Scanner) structOf(f *load.File, d placed) (*types.TypeName, diag.Problems) {
	name := d.spec.Name.Name
	obj, _ := f.Pkg.Lookup(name).(*types.TypeName)
	if obj == nil {
		return nil, s.problem(d.pos, "give the type a name of its own", "%s%s: %s is not a type that can be named", prefix, d.verb, name)
	}
	if problems := s.rootErrors(obj.Type()); len(problems) > 0 {
		return nil, problems
	}
	if _, ok := obj.Type().Underlying().(*types.Struct); !ok {
		return nil, s.problem(d.pos, "put it on a struct whose fields are the components", "%s%s: %s is not a struct", prefix, d.verb, name)
	}
	if obj.IsAlias() {
		return nil, s.problem(d.pos, "remove the =, or put it on the struct itself", "%s%s: %s is an alias", prefix, d.verb, name)
	}
	problems := s.structErrors(obj.Type())
	s.explainEmbedding(d.spec, problems)
	return obj, problems
}

// explainEmbedding adds a fix to the compiler's error for two embedded structs of one name.
func (s *Scanner) explainEmbedding(spec *ast.TypeSpec, problems diag.Problems) {
	st, ok := spec.Type.(*ast.StructType)
	if !ok {
		return
	}
	for _, field := range st.Fields.List {
		module, ok := field.Type.(*ast.SelectorExpr)
		if !ok || len(field.Names) > 0 {
			continue
		}
		for i, p := range problems {
			if p.Pos == s.prog.Pos(module.Sel.Pos()) && strings.HasSuffix(p.Text, " redeclared") {
				problems[i].Fix = graph.ModuleAliasFix(types.ExprString(module))
			}
		}
	}
}

func (s *Scanner) env(f *load.File, d placed) (*Env, diag.Problems) {
	obj, problems := s.structOf(f, d)
	if len(problems) > 0 {
		return nil, problems
	}
	if typeParams(obj.Type()).Len() > 0 {
		return nil, s.problem(d.pos, "embed an instance of it in a struct that has the directive", "%senv: %s is generic", prefix, obj.Name())
	}
	if member, index, _ := types.LookupFieldOrMethod(obj.Type(), true, obj.Pkg(), WiringMethod); len(index) == 1 {
		return nil, s.problem(member.Pos(), "rename it", "%s.%s has the name of a generated method", obj.Name(), WiringMethod)
	}
	if own := f.Pkg.Lookup("error"); own != nil {
		return nil, s.problem(own.Pos(), "rename it", "this declaration hides the predeclared error, which the wiring of %s needs", obj.Name())
	}
	if first := s.directiveOn(obj); first.pos != d.pos && first.verb == "env" {
		return nil, s.problem(d.pos, "keep one, and list everything in its use=", "%s has two %senv directives", obj.Name(), prefix)
	}

	g := graph.New(s.types.Of(obj.Type()))
	if problems := s.layoutErrors(g); len(problems) > 0 {
		return nil, problems
	}
	e := &Env{Type: obj, Func: cmp.Or(d.name, generatedName("New", obj.Name())), Pos: s.prog.Pos(obj.Pos()), Graph: g}
	used, problems := s.uses(f, d, "", &e.Lists)
	var ofModules listing // which come first, so that the environment has the last word
	for _, module := range g.Modules {
		if named, ok := types.Unalias(gotype.Types(module.Field().Type)).(*types.Named); ok {
			if d := s.directiveOn(named.Obj()); d.directive != nil {
				file, _ := s.prog.Decl(named.Obj())
				more, moreProblems := s.uses(file, d, module.String()+".", &e.Lists)
				problems = append(problems, moreProblems...)
				used.provide = append(used.provide, more.provide...)
				ofModules.override = append(ofModules.override, more.override...)
				ofModules.decorate = append(ofModules.decorate, more.decorate...)
			}
		}
	}
	g.Inspector, g.Explicit = s.types, d.explicit
	finder := &finder{Scanner: s, g: g, file: f, injectors: used.injectors}
	e.Listed, e.finder = used.provide, finder
	if d.explicit {
		shareContexts(used.provide)
	}
	g.Link(used.provide, finder)
	g.Replace(append(ofModules.override, used.override...), finder)
	g.Decorate(append(ofModules.decorate, used.decorate...), finder)
	if problems = slices.Concat(problems, s.methodErrors(g), s.callErrors(g)); len(problems) > 0 {
		// What is missing may be what could not be read.
		for _, n := range g.Nodes {
			n.Excuse(isMissing)
		}
	}
	return e, problems
}

func isMissing(p diag.Problem) bool { return errors.Is(p, graph.ErrMissing) }

func (s *Scanner) layoutErrors(g *graph.Graph) (problems diag.Problems) {
	for _, module := range g.Modules {
		problems = append(problems, s.structErrors(gotype.Types(module.Field().Type))...)
	}
	for _, n := range g.Nodes {
		if tags := n.Tags(); tags.Fields || tags.Fill && n.Level() == 0 || n.Place.Parent {
			problems = append(problems, s.structErrors(gotype.Types(n.Type))...)
		}
	}
	return problems
}

// directiveOn returns the first env or module directive of a type, if it has one.
func (s *Scanner) directiveOn(obj *types.TypeName) placed {
	if f, _ := s.prog.Decl(obj); f != nil {
		for _, d := range s.in(f) {
			if d.directive != nil && d.spec != nil && d.spec.Name.Name == obj.Name() && (d.verb == "env" || d.verb == "module") {
				return d
			}
		}
	}
	return placed{}
}

// lookup is pkg.Lookup that also knows the functions which pkg generates.
func (s *Scanner) lookup(pkg *load.Package, name string) types.Object {
	if obj := pkg.Lookup(name); obj != nil {
		return obj
	}
	if pkg.Module == "" {
		return nil
	}
	for _, f := range pkg.Headers() {
		for _, d := range s.in(f) {
			if d.directive != nil && d.verb == "env" && slices.Contains(d.generatedNames(), name) {
				return s.generatedFunc(f, d, name)
			}
		}
	}
	return nil
}

// generatedFunc describes the function of an environment, less its options.
func (s *Scanner) generatedFunc(f *load.File, d placed, name string) types.Object {
	obj, _ := s.structOf(f, d)
	context, err := f.Import("context")
	env, envErr := f.Import(graph.Module + "/env")
	if obj == nil || err != nil || envErr != nil {
		return nil
	}
	variable := func(t types.Type) *types.Var { return types.NewParam(obj.Pos(), obj.Pkg(), "", t) }
	ctx, lifecycle := context.Lookup("Context"), env.Lookup("Lifecycle")
	if ctx == nil || lifecycle == nil {
		return nil
	}
	params := []*types.Var{variable(ctx.Type())}
	for _, n := range graph.New(s.types.Of(obj.Type())).Nodes {
		if n.IsInput() {
			params = append(params, variable(gotype.Types(n.Type)))
		}
	}
	results := types.NewTuple(
		variable(types.NewPointer(obj.Type())), variable(types.NewPointer(lifecycle.Type())), variable(types.Universe.Lookup("error").Type()),
	)
	return types.NewFunc(obj.Pos(), obj.Pkg(), name, types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), results, false))
}

// nestingCycles rejects environments that would build each other without end.
func nestingCycles(all []*Decls) (problems diag.Problems) {
	var envs []*Env
	for _, decls := range all {
		envs = append(envs, decls.Envs...)
	}
	arcs := make([][]plan.Arc, len(envs))
	for i, e := range envs {
		for _, n := range e.Graph.Nodes {
			if !n.Stored() || n.Provider == nil {
				continue
			}
			called := n.Provider.Origin.(*Origin).object
			if to := slices.IndexFunc(envs, func(e *Env) bool { return called != nil && called.Pos() == e.Type.Pos() }); to >= 0 {
				arcs[i] = append(arcs[i], plan.Arc{To: to})
			}
		}
	}
	for i, e := range envs {
		if plan.Path(i, i, func(i int) []plan.Arc { return arcs[i] }, func(plan.Arc) bool { return true }) != nil {
			problems = append(problems, diag.Problem{
				Pos: e.Pos, Text: e.Graph.Name + " contains itself: a field is built by " + e.Func + ", directly or through another environment",
				Fix: `tag that field dep:"input", or make it a dep.Lazy`,
			})
		}
	}
	return problems
}
