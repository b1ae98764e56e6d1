package scan

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/knot/knot/internal/graph"
	"github.com/knot/knot/internal/load"
)

// whole returns the syntax of f with its function bodies.
func (s *Scanner) whole(f *load.File) *ast.File {
	if !f.Wanted {
		if syntax, _ := parser.ParseFile(s.prog.Fset, f.Path, nil, parser.SkipObjectResolution); syntax != nil {
			return syntax
		}
	}
	return f.Syntax
}

// WrapsEarly reports whether a variable's initializer may need a proxy before
// the generated file called name has registered it: Go initializes variables in
// the order of their files. It goes by names alone, so it may say yes too often.
func (s *Scanner) WrapsEarly(pkg *load.Package, name string) bool {
	var pending []ast.Node
	for _, f := range pkg.Files() {
		if filepath.Base(f.Path) < name {
			pending = append(pending, initializers(f.Syntax)...)
		}
	}
	if len(pending) == 0 {
		return false
	}
	decls := map[string][]ast.Node{}
	wrappers := map[string]bool{}
	for _, f := range pkg.Files() {
		wrappers["Wrap"] = wrappers["Wrap"] || imports(f.Syntax, graph.Module+"/advice")
		wrappers["FixEnv"] = wrappers["FixEnv"] || imports(f.Syntax, graph.Module+"/env")
		for _, decl := range s.whole(f).Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				decls[fn.Name.Name] = append(decls[fn.Name.Name], fn)
			}
		}
	}
	found := false
	for ; len(pending) > 0 && !found; pending = pending[1:] {
		ast.Inspect(pending[0], func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.CallExpr:
				return !isOptionList(n) // it only lists its arguments
			case *ast.Ident:
				found = found || wrappers[n.Name]
				pending = append(pending, decls[n.Name]...)
				delete(decls, n.Name)
			}
			return true
		})
	}
	return found
}

func isOptionList(call *ast.CallExpr) bool {
	return slices.Contains([]string{"Provide", "Override", "NewSet"}, lastName(call.Fun))
}

// initializers returns the calls that initialize the variables of f.
func initializers(f *ast.File) (calls []ast.Node) {
	for _, decl := range f.Decls {
		if d, ok := decl.(*ast.GenDecl); ok && d.Tok == token.VAR {
			ast.Inspect(d, func(n ast.Node) bool {
				call, ok := n.(*ast.CallExpr)
				if ok && !isOptionList(call) {
					calls = append(calls, call)
				}
				return !ok
			})
		}
	}
	return calls
}

func imports(f *ast.File, path string) bool {
	return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool {
		imported, _ := strconv.Unquote(spec.Path.Value)
		return imported == path
	})
}
