package stale

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"strconv"
	"strings"
)

// A wiring is what a generated file, of any format, says about one environment.
type wiring struct {
	format   int
	rows     []*row
	byName   map[string]*row
	hidden   map[string]bool // the fields of its struct of hidden components
	explicit bool
	lists    []string // the code of each check of a list of providers
}

// A row is a depimpl.Row or Component, with the code of its provider's call.
type row struct{ name, from, needs, code string }

type reader struct {
	imports map[string]string // paths, by their names in the file
	funcs   map[string]*ast.FuncDecl
	structs map[string]*ast.StructType
	envs    map[string]*wiring
}

// read returns the wiring in src, by the name of each environment.
func read(src []byte) map[string]*wiring {
	file, err := parser.ParseFile(token.NewFileSet(), "", string(src), parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	r := &reader{imports: map[string]string{}, funcs: map[string]*ast.FuncDecl{}, structs: map[string]*ast.StructType{}, envs: map[string]*wiring{}}
	for _, spec := range file.Imports {
		imported := text(spec.Path)
		name := path.Base(imported) // the generator names every other import
		if spec.Name != nil {
			name = spec.Name.Name
		}
		r.imports[name] = imported
	}
	builders := map[string]ast.Expr{} // the types of variables
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.FuncDecl:
			r.funcs[n.Name.Name] = n
		case *ast.TypeSpec:
			r.structs[n.Name.Name], _ = n.Type.(*ast.StructType)
		case *ast.ValueSpec:
			builders[n.Names[0].Name] = n.Type
		}
	}
	var rows *ast.CompositeLit // the last list of format 2, which its table follows
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.CompositeLit:
			slice, _ := n.Type.(*ast.ArrayType)
			switch {
			case slice == nil:
				r.table(n, rows)
			case r.isOurs(slice.Elt, "Row"):
				rows = n
			default:
				r.components(slice.Elt, n)
			}
		case *ast.CallExpr:
			if method, ok := n.Fun.(*ast.SelectorExpr); ok && method.Sel.Name == "Expect" {
				if w := r.wiringOf(builders[types.ExprString(method.X)], "Builder"); w != nil {
					w.lists = append(w.lists, r.code(nil, n.Args...))
				}
			}
		}
	}
	return r.envs
}

// isOurs reports whether e is the type of package depimpl that has this name.
func (r *reader) isOurs(e ast.Expr, name string) bool {
	selector, ok := e.(*ast.SelectorExpr)
	return ok && selector.Sel.Name == name && path.Base(r.imports[types.ExprString(selector.X)]) == "depimpl"
}

// wiringOf returns the wiring of E if t is depimpl's generic[E, H], or else nil.
func (r *reader) wiringOf(t ast.Expr, generic string) *wiring {
	instance, ok := t.(*ast.IndexListExpr)
	if !ok || !r.isOurs(instance.X, generic) {
		return nil
	}
	env := types.ExprString(instance.Indices[0])
	if r.envs[env] == nil {
		w := &wiring{byName: map[string]*row{}, hidden: map[string]bool{}}
		if hidden := r.structs[types.ExprString(instance.Indices[1])]; hidden != nil {
			for _, f := range hidden.Fields.List {
				for _, name := range f.Names {
					w.hidden[name.Name] = true
				}
			}
		}
		r.envs[env] = w
	}
	return r.envs[env]
}

// components reads list if it is a table of format 1, or a part of one.
func (r *reader) components(element ast.Expr, list *ast.CompositeLit) {
	w := r.wiringOf(element, "Component")
	if w == nil {
		return
	}
	w.format = 1
	for _, e := range list.Elts {
		fields := fieldsOf(e)
		row := w.add(fields)
		if build, ok := fields["Build"].(*ast.FuncLit); ok {
			r.call(row, build.Type, build.Body.List)
		}
	}
}

// table reads literal if it is a table of format 2.
func (r *reader) table(literal, rows *ast.CompositeLit) {
	w := r.wiringOf(literal.Type, "Table")
	if w == nil || rows == nil {
		return
	}
	fields := fieldsOf(literal)
	w.format, w.explicit = 2, fields["Explicit"] != nil
	for _, e := range rows.Elts {
		w.add(fieldsOf(e))
	}
	name, _ := fields["Build"].(*ast.Ident)
	if name == nil || r.funcs[name.Name] == nil {
		return
	}
	build := r.funcs[name.Name]
	for n := range ast.Preorder(build) {
		if c, ok := n.(*ast.CaseClause); ok && len(c.List) == 1 && w.byName[text(c.List[0])] != nil {
			r.call(w.byName[text(c.List[0])], build.Type, c.Body)
		}
	}
}

func (w *wiring) add(fields map[string]ast.Expr) *row {
	r := &row{name: text(fields["Name"]), from: text(fields["From"]), needs: text(fields["Needs"])}
	w.rows, w.byName[r.name] = append(w.rows, r), r
	return r
}

// call notes the call of a row's provider, which every format has in the first
// statement of its code. fn is the function that the code is in.
func (r *reader) call(row *row, fn *ast.FuncType, code []ast.Stmt) {
	if row.from == "" || len(code) == 0 {
		return
	}
	params := map[string]bool{}
	for _, p := range fn.Params.List {
		for _, name := range p.Names {
			params[name.Name] = true
		}
	}
	switch s := code[0].(type) {
	case *ast.AssignStmt:
		row.code = r.code(params, s.Rhs...)
	case *ast.ReturnStmt:
		row.code = r.code(params, s.Results...)
	case *ast.ExprStmt:
		row.code = r.code(params, s.X)
	}
}

// code returns the names, literals and operators of expressions, with packages by
// their paths. It leaves out what is selected from params, which the needs of a
// row tell, and the lengths of arrays, which formats spell differently.
func (r *reader) code(params map[string]bool, list ...ast.Expr) string {
	var words []string
	var visit func(n ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			first, _, _ := strings.Cut(types.ExprString(n), ".")
			if pkg, ok := n.X.(*ast.Ident); ok && r.imports[pkg.Name] != "" {
				words = append(words, r.imports[pkg.Name]+"."+n.Sel.Name)
				return false
			}
			return !params[first]
		case *ast.ArrayType:
			ast.Inspect(n.Elt, visit)
			return false
		case *ast.Ident:
			if !params[n.Name] {
				words = append(words, n.Name)
			}
		case *ast.BasicLit:
			words = append(words, n.Value)
		case *ast.UnaryExpr:
			words = append(words, n.Op.String())
		case *ast.BinaryExpr:
			words = append(words, n.Op.String())
		}
		return true
	}
	for _, e := range list {
		ast.Inspect(e, visit)
	}
	return strings.Join(words, " ")
}

// fieldsOf returns the elements of a struct literal, by their keys.
func fieldsOf(e ast.Expr) map[string]ast.Expr {
	fields := map[string]ast.Expr{}
	if literal, ok := e.(*ast.CompositeLit); ok {
		for _, element := range literal.Elts {
			if pair, ok := element.(*ast.KeyValueExpr); ok {
				fields[types.ExprString(pair.Key)] = pair.Value
			}
		}
	}
	return fields
}

// text returns the value of a string literal, and "" for anything else.
func text(e ast.Expr) string {
	literal, ok := e.(*ast.BasicLit)
	if !ok {
		return ""
	}
	value, _ := strconv.Unquote(literal.Value)
	return value
}
