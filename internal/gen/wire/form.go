package wire

import (
	"bytes"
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

// NeedsBodies reports whether a function of a file might be an injector, or a near miss of one.
func NeedsBodies(src []byte) bool {
	return bytes.Contains(src, []byte("Build")) || bytes.Contains(src, []byte(load.InjectTag))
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
func callsWire(file *ast.File, e ast.Expr, function string) bool {
	call, ok := e.(*ast.CallExpr)
	return ok && namesWire(file, ast.Unparen(call.Fun), function)
}

// namesWire reports whether e looks like the name of a function of package wire.
// It goes by the file's imports, so that nothing need be checked to find injectors.
func namesWire(file *ast.File, e ast.Expr, function string) bool {
	if lastName(e) == nil || lastName(e).Name != function {
		return false
	}
	qualifier := "."
	if sel, ok := e.(*ast.SelectorExpr); ok {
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
	e = ast.Unparen(e)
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
	if fn, ok := decl.(*ast.FuncDecl); ok {
		if build, _ := buildCall(f.Syntax, fn); build != nil {
			return // it is judged as an injector
		}
	}
	// A local name may hide the import.
	isWires := func(name ast.Expr) bool {
		copied(r.prog, f, decl) // which checks it
		return isWire(r.prog.Info.Uses[lastName(name)])
	}
	ast.Inspect(decl, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ValueSpec:
			keepsImport := len(n.Values) == 1 && n.Names[0].Name == "_" && lastName(n.Values[0]) != nil
			return !keepsImport
		case *ast.ExprStmt:
			if e := withoutPanic(n.X); f.InjectOnly() && callsWire(f.Syntax, e, "NewSet") && isWires(e.(*ast.CallExpr).Fun) {
				r.report(n.Pos(), "call wire.Build to make the function an injector", "the set that this wire.NewSet makes is thrown away")
			}
		case *ast.Ident, *ast.SelectorExpr:
			if name := n.(ast.Expr); namesWire(f.Syntax, name, "Build") && isWires(name) {
				r.report(n.Pos(), "write panic(wire.Build(…)) as the whole body of a function at the top level",
					"this wire.Build makes no injector, so it would build nothing")
			}
		}
		return true
	})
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
		return r.checkC(f.NameInC(fn.Body)) && r.checkC(f.NameOnlyHereInC(fn.Type))
	}
	return false
}

// checkC reports the use of package C at pos, if that is valid, and returns whether there is none.
func (r *reader) checkC(pos token.Pos) bool {
	if pos.IsValid() {
		r.report(pos, "move what uses it to a file without the tag "+load.InjectTag,
			"a file with an injector cannot use package C, since its C code is not copied to %s.go", outputStem)
	}
	return !pos.IsValid()
}

// checkCopy reports what would not compile once decl, which is in a file with an
// injector, is written to another file.
func (r *reader) checkCopy(f *load.File, decl ast.Decl, isInjector bool) {
	for _, id := range declaredBy(decl) {
		if other := f.Pkg.HiddenDeclaration(id.Name); other != "" {
			r.report(id.Pos(), "remove or rename one of them", "%s goes to %s.go, and %s declares it too", id.Name, outputStem, other)
		}
	}
	if isInjector || !r.checkC(f.NameInC(decl)) {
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
