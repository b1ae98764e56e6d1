package wire

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strconv"

	"github.com/knot/knot/internal/gen/load"
)

// This file tells injectors from other functions by their form alone, and refuses
// the near misses: each would compile, and then return zero or panic.

// HasInjector reports whether a file holds an injector.
func HasInjector(src []byte) bool {
	if !Wanted(src) {
		return false
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", src, parser.SkipObjectResolution)
	return err != nil || slices.ContainsFunc(file.Decls, func(decl ast.Decl) bool { // an error is reported by itself
		fn, ok := decl.(*ast.FuncDecl)
		return ok && slices.ContainsFunc(statements(fn), func(stmt ast.Stmt) bool { return buildIn(file, stmt) != nil })
	})
}

func statements(fn *ast.FuncDecl) []ast.Stmt {
	if fn.Body == nil {
		return nil
	}
	return fn.Body.List
}

// buildCall returns the call of wire.Build that makes fn an injector, if there
// is one, and the first statement that an injector may not have.
func buildCall(file *ast.File, fn *ast.FuncDecl) (build *ast.CallExpr, extra ast.Stmt) {
	for _, stmt := range statements(fn) {
		_, isEmpty := stmt.(*ast.EmptyStmt)
		_, isReturn := stmt.(*ast.ReturnStmt)
		switch call := buildIn(file, stmt); {
		case build == nil && isReturn:
			return nil, nil
		case build == nil && call != nil:
			build = call
		case extra == nil && !isEmpty && !isReturn:
			extra = stmt
		}
	}
	return build, extra
}

// buildIn returns the call in the statement wire.Build(…) or panic(wire.Build(…)),
// and nil for any other.
func buildIn(file *ast.File, stmt ast.Stmt) *ast.CallExpr {
	if stmt, ok := stmt.(*ast.ExprStmt); ok {
		if e := withoutPanic(stmt.X); callsWire(file, e, "Build") {
			return e.(*ast.CallExpr)
		}
	}
	return nil
}

// withoutPanic returns x for panic(x), and any other expression as it is.
func withoutPanic(e ast.Expr) ast.Expr {
	e = ast.Unparen(e)
	if call, ok := e.(*ast.CallExpr); ok && len(call.Args) == 1 {
		if id, ok := call.Fun.(*ast.Ident); ok && id.Name == "panic" {
			return ast.Unparen(call.Args[0])
		}
	}
	return e
}

// callsWire reports whether e looks like a call of a function of package wire.
// It goes by the file's imports, so that nothing need be checked to find injectors.
func callsWire(file *ast.File, e ast.Node, function string) bool {
	call, ok := e.(*ast.CallExpr)
	if !ok || lastName(call.Fun) == nil || lastName(call.Fun).Name != function {
		return false
	}
	qualifier := "."
	if sel, ok := call.Fun.(*ast.SelectorExpr); ok {
		qualifier = types.ExprString(sel.X)
	}
	return slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool {
		name := "wire"
		if spec.Name != nil {
			name = spec.Name.Name
		}
		return isWirePath(importPath(spec)) && qualifier == name
	})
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

// checkStrays reports the calls of package wire in decl that were meant to make an
// injector, and do not.
func (r *reader) checkStrays(f *load.File, decl ast.Decl) {
	var build *ast.CallExpr
	if fn, ok := decl.(*ast.FuncDecl); ok {
		var extra ast.Stmt
		if build, extra = buildCall(f.Syntax, fn); extra != nil && build != nil {
			return // it is reported as an injector
		}
	}
	for n := range ast.Preorder(decl) {
		if stmt, ok := n.(*ast.ExprStmt); ok && f.InjectOnly() && r.isCallOf(f, decl, withoutPanic(stmt.X), "NewSet") {
			r.report(stmt.Pos(), "call wire.Build to make the function an injector", "the set that this wire.NewSet makes is thrown away")
		}
		if n != ast.Node(build) && r.isCallOf(f, decl, n, "Build") {
			r.report(n.Pos(), "write panic(wire.Build(…)) as the whole body of a function at the top level",
				"this wire.Build makes no injector, so it would build nothing")
		}
	}
}

// isCallOf is callsWire for a node in decl, where a local name may hide the import.
func (r *reader) isCallOf(f *load.File, decl ast.Decl, n ast.Node, function string) bool {
	if !callsWire(f.Syntax, n, function) {
		return false
	}
	copied(r.prog, f, decl) // which checks it
	callee := r.prog.Info.Uses[lastName(n.(*ast.CallExpr).Fun)]
	return callee == nil || isWire(callee)
}

// checkForm reports what keeps the injector fn from being replaced.
func (r *reader) checkForm(f *load.File, fn *ast.FuncDecl, extra ast.Stmt) bool {
	switch name := fn.Name.Name; {
	case extra != nil:
		r.report(extra.Pos(), "move it to a provider, or to a function that calls "+name,
			"%s: an injector holds only its call of wire.Build and a return, since its body is replaced", name)
	case fn.Recv != nil:
		r.report(fn.Recv.Pos(), "make the receiver a parameter, and call that function from the method", "%s: an injector cannot be a method", name)
	case fn.Type.TypeParams != nil:
		r.report(fn.Type.TypeParams.Pos(), "write an injector for each instantiation", "%s: an injector cannot have type parameters", name)
	case f.BuiltByDefault():
		r.report(fn.Name.Pos(), "start the file with the line //go:build "+load.InjectTag+" and a blank line",
			"%s: an ordinary build has this file, so it would have the injector twice", name)
	default:
		return true
	}
	return false
}

// checkCopy reports what would not compile once decl, which is in a file with an
// injector, is written to another file.
func (r *reader) checkCopy(f *load.File, decl ast.Decl, isInjector bool) {
	var text ast.Node = decl
	if isInjector {
		text = decl.(*ast.FuncDecl).Body
	}
	if pos := f.NameInC(text); pos.IsValid() {
		r.report(pos, "move what uses it to a file without the tag "+load.InjectTag,
			"a file with an injector cannot use package C, since its C code is not copied to %s.go", outputStem)
		return
	}
	if isInjector {
		return
	}
	for n := range ast.Preorder(copied(r.prog, f, decl).node) {
		if id, ok := n.(*ast.Ident); ok {
			if err := r.prog.CheckBuilt(r.prog.Info.Uses[id]); err != nil {
				r.report(id.Pos(), load.BuiltFix, "this is copied to %s.go, where it cannot be used: %v", outputStem, err)
			}
		}
	}
}
