package wire

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// A set is the arguments of one call of wire.NewSet or wire.Build. Every route
// to the call leads to the same *set.
type set struct {
	variable *types.Var // that the call initializes, if any
	items    []item
	height   int // levels of sets, this one included
}

// An item is what an argument lists: a set, or providers that are used or
// unused together.
type item struct {
	pos       diag.Pos // of the argument
	set       *set
	providers []*Provider
}

// A listing is a provider in the place where a set names it.
type listing struct {
	*Provider
	item *item
	in   *types.Var // of the innermost set around it that has a variable
}

// flatten returns the providers of s and of the sets below it, in source order.
// A set that is reached again adds nothing.
func (s *set) flatten() []listing {
	var all []listing
	seen := map[*set]bool{}
	var walk func(s *set, in *types.Var)
	walk = func(s *set, in *types.Var) {
		if seen[s] {
			return
		}
		seen[s], in = true, cmp.Or(s.variable, in)
		for i := range s.items {
			it := &s.items[i]
			if it.set != nil {
				walk(it.set, in)
			}
			for _, p := range it.providers {
				all = append(all, listing{p, it, in})
			}
		}
	}
	walk(s, nil)
	return all
}

// IsSet reports whether obj is a variable of type wire.ProviderSet.
func IsSet(obj types.Object) bool {
	v, ok := obj.(*types.Var)
	if !ok {
		return false
	}
	t, ok := types.Unalias(v.Type()).(*types.Named)
	return ok && isWire(t.Obj()) && t.Obj().Name() == "ProviderSet"
}

func isWire(obj types.Object) bool {
	return obj != nil && obj.Pkg() != nil && isWirePath(obj.Pkg().Path())
}

// A reader turns calls of package wire into sets. Its methods return nil for
// what is unsound, having added the reason to problems once.
type reader struct {
	prog     *load.Program
	problems diag.Problems
	vars     map[*types.Var][]item
	open     map[*types.Var]bool // being read
	named    []FieldName
}

func newReader(prog *load.Program) *reader {
	return &reader{prog: prog, vars: map[*types.Var][]item{}, open: map[*types.Var]bool{}}
}

// A recorded problem may still be added to.
type recorded diag.Problem

func (r *reader) record(p diag.Problem) *recorded {
	r.problems = append(r.problems, p)
	return (*recorded)(&r.problems[len(r.problems)-1])
}

func (r *reader) report(pos token.Pos, fix, format string, args ...any) *recorded {
	return r.record(diag.Problem{Pos: r.prog.Pos(pos), Text: fmt.Sprintf(format, args...), Fix: fix})
}

// sound records problems, and reports whether there were none.
func (r *reader) sound(problems diag.Problems) bool {
	r.problems = append(r.problems, problems...)
	return len(problems) == 0
}

// declared returns the set that a variable of type wire.ProviderSet holds.
func (r *reader) declared(v *types.Var) *set {
	items := r.variable(v)
	if items == nil {
		return nil
	}
	if items[0].set == nil {
		r.report(v.Pos(), "give it the result of wire.NewSet", "%s does not hold a provider set", v.Name())
	}
	return items[0].set
}

// variable reads the initializer of a package-level variable.
func (r *reader) variable(v *types.Var) []item {
	if items, ok := r.vars[v]; ok {
		return items
	}
	if r.open[v] {
		r.report(v.Pos(), "take it out of the sets that it lists", "%s lists itself", v.Name())
		return nil
	}
	r.open[v] = true
	defer delete(r.open, v)

	var items []item
	f, node := r.prog.Decl(v)
	spec, _ := node.(*ast.ValueSpec)
	switch {
	case !r.sound(r.prog.Problems(v)):
	case spec == nil || len(spec.Values) != len(spec.Names):
		r.report(v.Pos(), "declare it as var "+v.Name()+" = wire.NewSet(…)",
			"%s is listed as a provider or a set, but has no initializer of its own", v.Name())
	default:
		i := slices.IndexFunc(spec.Names, func(id *ast.Ident) bool { return id.Name == v.Name() })
		items = r.argument(f, spec.Values[i])
		if items != nil && items[0].set != nil && items[0].set.variable == nil {
			items[0].set.variable = v
		}
	}
	r.vars[v] = items
	return items
}

// set reads a call of wire.NewSet or wire.Build.
func (r *reader) set(f *load.File, call *ast.CallExpr) *set {
	s, ok := &set{height: 1}, true
	for _, arg := range call.Args {
		items := r.argument(f, arg)
		ok = ok && items != nil
		for _, it := range items {
			it.pos = r.prog.Pos(arg.Pos())
			s.items = append(s.items, it)
			if it.set != nil {
				s.height = max(s.height, it.set.height+1)
			}
		}
	}
	if !ok {
		return nil
	}
	return s
}

func (r *reader) newSet(f *load.File, call *ast.CallExpr) []item {
	s := r.set(f, call)
	if s == nil {
		return nil
	}
	if s.height > graph.MaxDepth {
		r.report(call.Pos(), "list the inner sets side by side", "provider sets are nested more than %d deep", graph.MaxDepth)
		return nil
	}
	return []item{{set: s}}
}

// argument reads what is handed to wire.NewSet or wire.Build.
func (r *reader) argument(f *load.File, e ast.Expr) []item {
	e = ast.Unparen(e)
	switch e := e.(type) {
	case *ast.CallExpr:
		if fn := r.prog.Info.Uses[r.name(e.Fun)]; isWire(fn) {
			return r.marker(f, fn.Name(), e)
		}
	case *ast.CompositeLit:
		return r.structLiteral(e)
	}
	if method, selection := r.methodExpr(e); selection != nil {
		return r.method(e, method, selection)
	}
	id := r.name(e)
	switch obj := r.prog.Info.Uses[id].(type) {
	case *types.Func:
		return r.function(id, obj)
	case *types.Var:
		if obj.Parent() == obj.Pkg().Scope() {
			return r.variable(obj)
		}
	}
	r.report(e.Pos(), "list a function declared at package level, a method such as (*T).M, a provider set, or a call of wire.Bind, Value, InterfaceValue, Struct or FieldsOf",
		"%s is not a provider", types.ExprString(e))
	return nil
}

// name returns the identifier F of F, pkg.F or an instantiation of either, and
// nil for any other expression.
func (r *reader) name(e ast.Expr) *ast.Ident {
	var generic *ast.Ident
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		if x, ok := e.X.(*ast.Ident); ok {
			if _, ok := r.prog.Info.Uses[x].(*types.PkgName); ok {
				return e.Sel
			}
		}
	case *ast.IndexExpr:
		generic = r.name(e.X)
	case *ast.IndexListExpr:
		generic = r.name(e.X)
	}
	if _, ok := r.prog.Info.Instances[generic]; !ok {
		return nil
	}
	return generic
}

// methodExpr returns M and what it selects for T.M, (*T).M or an instance of either, and otherwise nils.
func (r *reader) methodExpr(e ast.Expr) (*ast.Ident, *types.Selection) {
	switch instance := e.(type) {
	case *ast.IndexExpr:
		e = instance.X
	case *ast.IndexListExpr:
		e = instance.X
	}
	if sel, ok := e.(*ast.SelectorExpr); ok {
		if selection := r.prog.Info.Selections[sel]; selection != nil && selection.Kind() == types.MethodExpr {
			return sel.Sel, selection
		}
	}
	return nil, nil
}

// method reads the method expression e.
func (r *reader) method(e ast.Expr, id *ast.Ident, selection *types.Selection) []item {
	p := &Provider{Kind: Func, Func: selection.Obj().(*types.Func), Receiver: selection.Recv(), TypeArgs: r.prog.Info.Instances[id].TypeArgs}
	p.Signature = selection.Type().(*types.Signature)
	if instance, ok := r.prog.Info.TypeOf(e).(*types.Signature); ok {
		p.Signature = instance
	}
	p.Name = "(" + short(p.Receiver) + ")." + id.Name + typeList(p.TypeArgs, short)
	p.ID = "(" + long(p.Receiver) + ")." + id.Name + typeList(p.TypeArgs, long)
	return r.call(id, p)
}

func (r *reader) function(id *ast.Ident, fn *types.Func) []item {
	p := &Provider{Kind: Func, Func: fn, Signature: fn.Signature()}
	if inst, ok := r.prog.Info.Instances[id]; ok {
		p.Signature, p.TypeArgs = inst.Type.(*types.Signature), inst.TypeArgs
	}
	p.Name = fn.Pkg().Name() + "." + fn.Name() + typeList(p.TypeArgs, short)
	p.ID = fn.FullName() + typeList(p.TypeArgs, long)
	return r.call(id, p)
}

// call completes the provider of the function or the method that id names.
func (r *reader) call(id *ast.Ident, p *Provider) []item {
	p.Pos = r.prog.Pos(p.Func.Pos())
	if !r.sound(r.prog.Problems(p.Func)) {
		return nil
	}
	if p.Signature.Results().Len() == 0 {
		r.report(id.Pos(), "make it return what it provides", "%s returns nothing", diag.At(p.Name, p.Pos))
		return nil
	}
	p.Result = p.Signature.Results().At(0).Type()
	for param := range p.Signature.Params().Variables() {
		p.Params = append(p.Params, param.Type())
	}
	return r.item(p)
}

// item returns providers as one item, unless a type of theirs is unknown.
func (r *reader) item(providers ...*Provider) []item {
	p := providers[0]
	if !r.known(p.Pos, p.Name, append(slices.Clip(p.Params), p.Result)...) {
		return nil
	}
	return []item{{providers: providers}}
}
