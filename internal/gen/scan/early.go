package scan

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/graph"
)

// whole returns the syntax of f with its function bodies.
func (s *Scanner) whole(f *load.File) *ast.File {
	if !f.InFull() {
		if src, err := s.prog.ReadFile(f.Path); err == nil {
			syntax, _ := parser.ParseFile(s.prog.Fset, f.Path, src, parser.SkipObjectResolution) // what it could read will do
			return syntax
		}
	}
	return f.Syntax
}

// A code is a piece of syntax, and the file that it is in.
type code struct {
	ast.Node
	file *load.File
}

// wrappers are the functions that look proxies up, with their packages.
var wrappers = map[string]string{"Wrap": graph.Module + "/advice", "FixEnv": graph.Module + "/env"}

// WrapsEarly reports whether a variable's initializer may need a proxy before
// the generated file called name has registered it: Go initializes variables in
// the order of their files. It follows calls through pkg's module by names
// alone, so it may say yes too often.
func (s *Scanner) WrapsEarly(pkg *load.Package, name string) bool {
	var pending []code
	for _, f := range pkg.Files() {
		if filepath.Base(f.Path) < name {
			pending = append(pending, initializers(f)...)
		}
	}
	unvisited := map[*load.Package]map[string][]code{}
	visit := func(p *load.Package, name string) {
		if unvisited[p] == nil {
			unvisited[p] = s.definitions(p)
		}
		pending = append(pending, unvisited[p][name]...)
		delete(unvisited[p], name)
	}
	found := false
	for ; len(pending) > 0 && !found; pending = pending[1:] {
		f := pending[0].file
		ast.Inspect(pending[0].Node, func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.CallExpr:
				return !isOptionList(n) // it only lists its arguments
			case *ast.SelectorExpr:
				if other := neighbour(f, n.X); other != nil {
					visit(other, n.Sel.Name)
				}
			case *ast.Ident:
				found = found || wrappers[n.Name] != "" && imports(f.Syntax, wrappers[n.Name])
				visit(f.Pkg, n.Name)
			}
			return true
		})
	}
	return found
}

// neighbour returns the package of f's module that e names, or nil.
func neighbour(f *load.File, e ast.Expr) *load.Package {
	id, ok := e.(*ast.Ident)
	if !ok {
		return nil
	}
	for _, spec := range f.Syntax.Imports {
		if path := importPath(spec); strings.HasPrefix(path+"/", f.Pkg.Module+"/") {
			if pkg, err := f.Import(path); err == nil && (spec.Name == nil && pkg.Name == id.Name || spec.Name != nil && spec.Name.Name == id.Name) {
				return pkg
			}
		}
	}
	return nil
}

// definitions returns the functions, methods and variables of pkg, by name.
func (s *Scanner) definitions(pkg *load.Package) map[string][]code {
	all := map[string][]code{}
	for _, f := range pkg.Files() {
		for _, decl := range s.whole(f).Decls {
			switch d := decl.(type) {
			case *ast.FuncDecl:
				all[d.Name.Name] = append(all[d.Name.Name], code{d, f})
			case *ast.GenDecl:
				for _, spec := range d.Specs {
					if v, ok := spec.(*ast.ValueSpec); ok && d.Tok == token.VAR {
						for _, name := range v.Names {
							all[name.Name] = append(all[name.Name], code{v, f})
						}
					}
				}
			}
		}
	}
	delete(all, "_")
	return all
}

func isOptionList(call *ast.CallExpr) bool {
	return slices.Contains([]string{"Provide", "Override", "Decorate", "NewSet"}, lastName(call.Fun))
}

// initializers returns the calls that initialize the variables of f.
func initializers(f *load.File) (calls []code) {
	for _, decl := range f.Syntax.Decls {
		if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.VAR {
			ast.Inspect(d, func(n ast.Node) bool {
				call, ok := n.(*ast.CallExpr)
				if ok && !isOptionList(call) {
					calls = append(calls, code{call, f})
				}
				return !ok
			})
		}
	}
	return calls
}
