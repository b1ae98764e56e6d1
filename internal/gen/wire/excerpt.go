package wire

import (
	"go/ast"
	"go/printer"
	"go/token"
	"go/types"
	"reflect"
	"strings"

	"github.com/knot/knot/internal/gen/load"
)

// An excerpt is a piece of the user's source that is written again in a file
// with other imports.
type excerpt struct {
	prog *load.Program
	file *load.File
	node ast.Node
}

// copied returns the excerpt for a declaration of f, with every name in it that
// can be resolved on record. Its errors are for the compiler to find.
func copied(prog *load.Program, f *load.File, decl ast.Decl) excerpt {
	if fn, ok := decl.(*ast.FuncDecl); ok {
		_ = f.CheckBody(fn)
		return excerpt{prog, f, decl}
	}
	for _, spec := range decl.(*ast.GenDecl).Specs {
		var obj types.Object
		for _, id := range declaredBy(&ast.GenDecl{Specs: []ast.Spec{spec}}) {
			if obj == nil {
				obj = f.Pkg.Lookup(id.Name)
			}
		}
		if obj != nil {
			prog.Decl(obj) // which checks its function literals too
			continue
		}
		// It declares only the blank name, which cannot be looked up.
		for n := range children(spec) {
			if e, ok := n.(ast.Expr); ok {
				_, _ = f.Check(e)
			}
		}
	}
	return excerpt{prog, f, decl}
}

// children yields the nodes directly below parent.
func children(parent ast.Node) func(yield func(ast.Node) bool) {
	return func(yield func(ast.Node) bool) {
		more := true
		ast.Inspect(parent, func(n ast.Node) bool {
			if n != nil && n != parent && more {
				more = yield(n)
			}
			return n == parent
		})
	}
}

// text returns x with package-level objects as qualify names them. If inFile is
// set, it reports the names of the new file, and locals are renamed so as not
// to hide them.
//
// A name that changes loses its position, as it does in wire, which is why a
// list of qualified names ends up on one line.
func (x excerpt) text(qualify func(types.Object) string, inFile func(string) bool) string {
	names := x.qualified(qualify)
	if inFile != nil {
		x.renameLocals(names, inFile)
	}
	// The printer asks for the line on which such a name ends, and lands near
	// the start of the file set. One long line there keeps the answer the same
	// whatever was loaded first.
	const margin = 1 << 12
	source := x.prog.Fset.File(x.node.Pos())
	fset := token.NewFileSet()
	fset.AddFile("", -1, margin)
	moved := fset.AddFile(source.Name(), -1, source.Size())
	moved.SetLines(source.Lines())

	c := cloner{names: names, shift: token.Pos(moved.Base() - source.Base())}
	var b strings.Builder
	_ = printer.Fprint(&b, fset, c.clone(reflect.ValueOf(x.node)).Interface()) // neither the node nor b can fail
	return b.String()
}

// qualified returns the new text of each name from another package.
func (x excerpt) qualified(qualify func(types.Object) string) map[ast.Node]string {
	names := map[ast.Node]string{}
	ast.Inspect(x.node, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			if obj := x.imported(n); obj != nil {
				names[n] = qualify(obj)
				return false
			}
		case *ast.Ident:
			if obj := x.prog.Info.Uses[n]; obj != nil && obj.Pkg() != nil && obj.Parent() == obj.Pkg().Scope() {
				if name := qualify(obj); name != n.Name {
					names[n] = name
				}
			}
		}
		return true
	})
	return names
}

// imported returns what sel means if it is a qualified name, and otherwise nil.
// One that the package does not declare (yet) gets an object all the same.
func (x excerpt) imported(sel *ast.SelectorExpr) types.Object {
	id, ok := sel.X.(*ast.Ident)
	if !ok {
		return nil
	}
	var pkg *types.Package
	switch obj := x.prog.Info.Uses[id].(type) {
	case *types.PkgName:
		pkg = obj.Imported()
	case nil: // an error has kept the checker from it
		from, err := x.file.Import(id.Name)
		if err != nil {
			return nil
		}
		pkg = from.Types
	default:
		return nil
	}
	if obj := x.prog.Info.Uses[sel.Sel]; obj != nil {
		return obj
	}
	return types.NewVar(token.NoPos, pkg, sel.Sel.Name, nil)
}

// renameLocals adds to names the locals of x that would hide a name of the file.
func (x excerpt) renameLocals(names map[ast.Node]string, inFile func(string) bool) {
	var current types.Object
	given := newScope(func(name string) bool {
		if inFile(name) {
			return true
		}
		if current == nil {
			return false
		}
		_, hidden := current.Parent().LookupParent(name, current.Pos())
		return hidden != nil && x.declares(hidden)
	})
	// The variable of a type switch is one object in each clause, and none
	// where it is declared. The position is what they have in common.
	renamed := map[token.Pos]string{}
	for n := range ast.Preorder(x.node) {
		id, ok := n.(*ast.Ident)
		if !ok {
			continue
		}
		obj := x.prog.Info.ObjectOf(id)
		if obj == nil || !x.declares(obj) {
			continue
		}
		if renamed[obj.Pos()] == "" && (inFile(id.Name) || given.taken[id.Name]) {
			current = obj
			renamed[obj.Pos()] = given.take(id.Name)
		}
		if name := renamed[obj.Pos()]; name != "" {
			names[id] = name
		}
	}
	for n := range ast.Preorder(x.node) {
		if id, ok := n.(*ast.Ident); ok && renamed[id.Pos()] != "" {
			names[id] = renamed[id.Pos()]
		}
	}
}

// declares reports whether obj is local to x. Fields and methods are not.
func (x excerpt) declares(obj types.Object) bool {
	inside := x.node.Pos() <= obj.Pos() && obj.Pos() < x.node.End()
	return inside && obj.Parent() != nil && obj.Parent() != x.file.Pkg.Types.Scope()
}

// A cloner copies syntax, moving its positions and putting names for some nodes.
type cloner struct {
	names map[ast.Node]string
	shift token.Pos
}

func (c cloner) clone(v reflect.Value) reflect.Value {
	out := reflect.New(v.Type()).Elem()
	switch v.Kind() {
	case reflect.Interface:
		if !v.IsNil() {
			out.Set(c.clone(v.Elem()))
		}
	case reflect.Pointer:
		node, ok := v.Interface().(ast.Node)
		if !ok || v.IsNil() {
			break
		}
		if name, ok := c.names[node]; ok {
			return reflect.ValueOf(nameExpr(name))
		}
		out.Set(c.clone(v.Elem()).Addr())
	case reflect.Struct:
		for i := range v.NumField() {
			out.Field(i).Set(c.clone(v.Field(i)))
		}
	case reflect.Slice:
		for i := range v.Len() {
			out = reflect.Append(out, c.clone(v.Index(i)))
		}
	default:
		out.Set(v)
		if pos, ok := v.Interface().(token.Pos); ok && pos.IsValid() {
			out.SetInt(int64(pos + c.shift))
		}
	}
	return out
}

// nameExpr returns the syntax of a name, qualified or not, without a position.
func nameExpr(name string) ast.Expr {
	if qualifier, member, ok := strings.Cut(name, "."); ok {
		return &ast.SelectorExpr{X: ast.NewIdent(qualifier), Sel: ast.NewIdent(member)}
	}
	return ast.NewIdent(name)
}
