package wire

import (
	"go/ast"
	"go/types"
	"strconv"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// An injector is a function whose body is a call of wire.Build.
type injector struct {
	name    string
	pos     diag.Pos
	file    *load.File
	decl    *ast.FuncDecl
	sig     *types.Signature
	results results
	set     *set

	// Set by solve.
	inputs []*node // one for each parameter
	steps  []*node // what is needed besides, each after what it needs
	output *node
}

func (in *injector) result() types.Type { return in.sig.Results().At(0).Type() }

// A cleanup is the form of a function's cleanup result. One that returns a
// later form can hand on an earlier.
type cleanup int

const (
	noCleanup cleanup = iota
	plainCleanup
	failingCleanup
)

func (c cleanup) String() string { return [...]string{"", "func()", "func() error"}[c] }

// results is what a provider or an injector returns after its value.
type results struct {
	cleanup cleanup
	err     bool
}

// list returns the result types of a function that returns value first.
func (r results) list(value string) string {
	list := value
	if r.cleanup != noCleanup {
		list += ", " + r.cleanup.String()
	}
	if r.err {
		list += ", error"
	}
	if list == value {
		return value
	}
	return "(" + list + ")"
}

const resultsFix = "return a value, then optionally a func() or func() error to clean up, then optionally an error"

var errorType = types.Universe.Lookup("error").Type()

// resultsOf reports false if sig has results that an injector cannot handle.
func resultsOf(sig *types.Signature) (r results, ok bool) {
	all, i := sig.Results(), 1
	if i < all.Len() {
		if r.cleanup = cleanupOf(all.At(i).Type()); r.cleanup != noCleanup {
			i++
		}
	}
	if r.err = i < all.Len() && types.Identical(all.At(i).Type(), errorType); r.err {
		i++
	}
	return r, i == all.Len()
}

func cleanupOf(t types.Type) cleanup {
	sig, ok := types.Unalias(t).(*types.Signature)
	switch {
	case !ok || sig.Params().Len() > 0:
	case sig.Results().Len() == 0:
		return plainCleanup
	case sig.Results().Len() == 1 && types.Identical(sig.Results().At(0).Type(), errorType):
		return failingCleanup
	}
	return noCleanup
}

// results returns what p returns after its value.
func (p Provider) results() (r results) {
	if p.Kind == Func {
		r, _ = resultsOf(p.Signature)
	}
	return r
}

// injector returns nil if fn is no injector, or an unsound one.
func (r *reader) injector(f *load.File, fn *ast.FuncDecl) *injector {
	build, extra := buildCall(f, fn)
	if build == nil {
		return nil
	}
	problems := f.CheckBody(fn)
	if callee := r.prog.Info.Uses[lastName(build.Fun)]; callee != nil && !isWire(callee) {
		return nil // a local name hides the import
	}
	name := fn.Name.Name
	if extra != nil {
		r.report(extra.Pos(), "move it to a provider, or to a function that calls "+name,
			"%s: an injector holds only its call of wire.Build and a return, since its body is replaced", name)
		return nil
	}
	if fn.Type.TypeParams != nil {
		r.report(fn.Type.TypeParams.Pos(), "write an injector for each instantiation", "%s: an injector cannot have type parameters", name)
		return nil
	}
	obj, ok := r.prog.Info.Defs[fn.Name].(*types.Func)
	if !r.sound(problems) || !ok {
		return nil
	}
	in := &injector{name: name, pos: r.prog.Pos(fn.Name.Pos()), file: f, decl: fn, sig: obj.Signature()}
	if in.results, ok = resultsOf(in.sig); !ok {
		r.report(fn.Name.Pos(), resultsFix, "%s: an injector cannot return %s", name, short(in.sig.Results()))
	}
	if !r.spelledOut(build) {
		return nil
	}
	if in.set = r.set(f, build); in.set == nil || !ok || !r.known(in.pos, name, in.sig) {
		return nil
	}
	return in
}

// buildCall returns the call of wire.Build that makes fn an injector, if there
// is one, and the first statement that an injector may not have.
func buildCall(f *load.File, fn *ast.FuncDecl) (build *ast.CallExpr, extra ast.Stmt) {
	if !f.Wanted || fn.Body == nil {
		return nil, nil
	}
	for _, stmt := range fn.Body.List {
		switch stmt := stmt.(type) {
		case *ast.EmptyStmt:
			continue
		case *ast.ReturnStmt:
			if build == nil {
				return nil, nil
			}
			continue
		case *ast.ExprStmt:
			if e := withoutPanic(stmt.X); build == nil && callsWire(f, e, "Build") {
				build = e.(*ast.CallExpr)
				continue
			}
		}
		if extra == nil {
			extra = stmt
		}
	}
	return build, extra
}

// withoutPanic returns x for panic(x), and any other expression as it is.
func withoutPanic(e ast.Expr) ast.Expr {
	if call, ok := e.(*ast.CallExpr); ok && len(call.Args) == 1 {
		if id, ok := call.Fun.(*ast.Ident); ok && id.Name == "panic" {
			return call.Args[0]
		}
	}
	return e
}

// callsWire reports whether e looks like a call of a function of package wire.
// It goes by f's imports, so that nothing need be checked to find injectors.
func callsWire(f *load.File, e ast.Expr, function string) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok || lastName(call.Fun) == nil || lastName(call.Fun).Name != function {
		return false
	}
	qualifier := "."
	if sel, ok := call.Fun.(*ast.SelectorExpr); ok {
		qualifier = types.ExprString(sel.X)
	}
	for _, spec := range f.Syntax.Imports {
		if importPath(spec) == wirePath && (spec.Name == nil && qualifier == "wire" || spec.Name != nil && qualifier == spec.Name.Name) {
			return true
		}
	}
	return false
}

// lastName returns F for F or x.F, and otherwise nil.
func lastName(e ast.Expr) *ast.Ident {
	if sel, ok := e.(*ast.SelectorExpr); ok {
		return sel.Sel
	}
	id, _ := e.(*ast.Ident)
	return id
}

func importPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
	return path
}
