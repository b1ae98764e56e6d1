package scan

import (
	"go/ast"
	"go/constant"
	"go/types"
	"strconv"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A listing is what a use= lists.
type listing struct {
	provide, override, decorate []*graph.Provider
	injectors                   []*types.Func
}

// uses returns what the use= of d lists, and adds its variables to lists.
func (s *Scanner) uses(f *load.File, d placed, module string, lists *[]List) (listing, diag.Problems) {
	r := s.newListReader(module)
	for _, text := range d.use {
		m := mention{file: f, pos: s.prog.Pos(d.pos), what: prefix + d.verb + " use=" + text, word: "use=" + text}
		obj, problems := s.object(m, parseRef(text))
		r.problems = append(r.problems, problems...)
		if obj == nil {
			continue
		}
		if v, ok := obj.(*types.Var); ok && !isFunc(v.Type()) {
			r.variable(m, v, "")
			*lists = append(*lists, s.list(m, v))
		} else {
			r.function(m, obj, parseRef(text))
		}
	}
	return r.listing, r.problems
}

func shareContexts(providers []*graph.Provider) {
	for _, p := range providers {
		p.SharesContext = true
	}
}

func isFunc(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

// function adds a function that use= names, or all that an injector lists.
func (r *listReader) function(m mention, obj types.Object, name ref) {
	s := r.s
	if _, isType := obj.(*types.TypeName); isType || !isFunc(obj.Type()) {
		r.fail(m, "name a function, a wire injector, or a variable that holds an env.Provide or a wire set", name.name+" is no function and no list")
		return
	}
	if fn, ok := obj.(*types.Func); ok {
		if listed, problems, isInjector := wire.ReadInjector(s.prog, fn); isInjector {
			first := len(r.provide)
			r.addWire(m, listed, problems)
			shareContexts(r.provide[first:])
			r.injectors = append(r.injectors, fn)
			return
		}
	}
	args, problems := s.typeArgs(m, name)
	if problems != nil {
		r.problems = append(r.problems, problems...)
		return
	}
	c, err := instantiate(obj, args, nil)
	if err != nil {
		r.fail(m, "write its type arguments after its name, as in [User]", err.Error())
		return
	}
	p, problems := s.provider(m, c, graph.NewProvider)
	if p != nil && isOption(gotype.Types(p.Result)) {
		r.fail(m, "declare var providers = env.Provide(…), and name that", "depgen cannot read the list that a function returns")
		return
	}
	if p != nil {
		p.Origin.(*Origin).Listing = Listing{Pos: m.pos}
	}
	r.add(&r.provide, p, "", problems)
}

// A listReader follows variables to the providers that they hold.
type listReader struct {
	s      *Scanner
	module string
	done   map[aimedList]bool
	depth  int
	listing
	calls    []aimedCall // of Provide, Override and Decorate, in order
	problems diag.Problems
}

func (s *Scanner) newListReader(module string) *listReader {
	return &listReader{s: s, module: module, done: map[aimedList]bool{}}
}

type aimedList struct {
	v     *types.Var
	field string
}

const listForms = "write env.Provide(…), an env.At or env.Group of such, or wire.NewSet(…)"

func (r *listReader) fail(m mention, fix, text string) {
	r.problems = append(r.problems, m.problem(fix, text)...)
}

func (r *listReader) add(list *[]*graph.Provider, p *graph.Provider, field string, problems diag.Problems) {
	r.problems = append(r.problems, problems...)
	if p != nil {
		p.Field, p.Module = field, r.module
		*list = append(*list, p)
	}
}

func (r *listReader) variable(m mention, v *types.Var, field string) {
	if r.done[aimedList{v, field}] {
		return
	}
	r.done[aimedList{v, field}] = true
	if wire.IsSet(v) {
		listed, problems := wire.ReadSet(r.s.prog, v)
		r.addWire(m, listed, problems)
		return
	}
	f, node := r.s.prog.Decl(v)
	spec, _ := node.(*ast.ValueSpec)
	if spec == nil || len(spec.Values) != len(spec.Names) {
		r.fail(m, listForms, v.Name()+" is not initialized with a list of providers")
		return
	}
	for i, name := range spec.Names {
		if name.Name == v.Name() {
			r.option(f, v, spec.Values[i], field)
		}
	}
}

// option reads e, which is part of the value of v.
func (r *listReader) option(f *load.File, v *types.Var, e ast.Expr, field string) {
	s := r.s
	m := mention{file: f, pos: s.prog.Pos(e.Pos()), what: v.Name()}
	if r.depth++; r.depth > graph.MaxDepth {
		r.fail(m, "list the providers in fewer levels", "lists of providers nest more than "+strconv.Itoa(graph.MaxDepth)+" levels")
		r.depth--
		return
	}
	defer func() { r.depth-- }()

	e = ast.Unparen(e)
	if other, ok := s.used(e).(*types.Var); ok && !other.IsField() {
		r.variable(m, other, field)
		return
	}
	call, _ := e.(*ast.CallExpr)
	name := ""
	if call != nil {
		fun, _ := splitIndex(ast.Unparen(call.Fun))
		if fn := s.used(fun); fn != nil && fn.Pkg() != nil && fn.Pkg().Path() == graph.Module+"/env" {
			name = fn.Name()
		}
	}
	functions := func(list *[]*graph.Provider, read graph.Reader) {
		first := len(*list)
		for _, arg := range call.Args {
			p, problems := s.listed(mention{file: f, pos: s.prog.Pos(arg.Pos()), what: v.Name()}, arg, read)
			if p != nil {
				p.Origin.(*Origin).Listing = Listing{Pos: s.prog.Pos(arg.Pos()), List: v}
			}
			r.add(list, p, field, problems)
		}
		r.calls = append(r.calls, aimedCall{syntax: call, in: v, option: name, field: field, providers: (*list)[first:]})
	}
	switch {
	case name == "" && len(s.prog.Problems(v)) > 0:
		r.problems = append(r.problems, s.prog.Problems(v)...)
	case name == "":
		r.fail(m, listForms, "depgen cannot read the providers in this expression")
	case call.Ellipsis.IsValid():
		r.fail(m, "write the arguments out", "depgen cannot read a list that is passed with ...")
	case name == "Provide":
		functions(&r.provide, graph.NewProvider)
	case name == "Override":
		functions(&r.override, graph.NewProvider)
	case name == "Decorate":
		functions(&r.decorate, graph.NewDecorator)
	case name == "Group":
		for _, arg := range call.Args {
			r.option(f, v, arg, field)
		}
	case name == "At" && len(call.Args) == 2:
		tv, _ := f.Check(call.Args[0])
		switch {
		case tv.Value == nil || tv.Value.Kind() != constant.String || constant.StringVal(tv.Value) == "":
			r.fail(m, "write the field's name as a string constant", "depgen cannot read the field of this env.At")
		case field != "" && field != constant.StringVal(tv.Value):
			r.fail(m, "use one env.At", "providers are aimed at two fields")
		default:
			r.option(f, v, call.Args[1], constant.StringVal(tv.Value))
		}
	default:
		r.fail(m, `pass it to the generated function; a ready value can be a field tagged dep:"input"`, "env."+name+" cannot be part of use=")
	}
}

// used returns the object that a name, qualified or not, refers to.
func (s *Scanner) used(e ast.Expr) types.Object {
	if selector, ok := e.(*ast.SelectorExpr); ok {
		e = selector.Sel
	}
	id, _ := e.(*ast.Ident)
	return s.prog.Info.Uses[id]
}

// listed returns the provider for an argument of env.Provide, Override or Decorate.
func (s *Scanner) listed(m mention, e ast.Expr, read graph.Reader) (*graph.Provider, diag.Problems) {
	e = ast.Unparen(e)
	tv, problems := m.file.Check(e)
	if len(problems) > 0 {
		// It may be a function that is yet to be generated.
		if obj, _ := s.object(m, parseRef(types.ExprString(e))); obj != nil && obj.Parent() == nil {
			return s.provider(m, callee{object: obj, t: obj.Type()}, read)
		}
		return nil, problems
	}
	c, ok := s.callee(e)
	if !ok {
		return nil, m.problem("declare a function at the top level, and list its name without calling it",
			"generated code cannot call "+types.ExprString(e))
	}
	c.t = tv.Type
	return s.provider(m, c, read)
}

// callee takes apart an expression that has been checked.
func (s *Scanner) callee(e ast.Expr) (c callee, ok bool) {
	info := s.prog.Info
	e, args := splitIndex(ast.Unparen(e))
	if selector, isSelector := e.(*ast.SelectorExpr); isSelector && info.Selections[selector] != nil {
		selection := info.Selections[selector]
		if selection.Kind() == types.MethodExpr {
			c, ok = callee{receiver: selection.Recv()}, true
		} else {
			c, ok = s.callee(selector.X)
		}
		c.members = append(c.members, selection.Obj())
		return c, ok && len(args) == 0
	}
	if c.object = s.used(e); c.object == nil || c.object.Pkg() == nil {
		return c, false
	}
	if selector, isSelector := e.(*ast.SelectorExpr); isSelector {
		e = selector.Sel
	}
	for t := range info.Instances[e.(*ast.Ident)].TypeArgs.Types() {
		c.typeArgs = append(c.typeArgs, t)
	}
	return c, len(args) <= len(c.typeArgs)
}
