package scan

import (
	"go/ast"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/load"
)

func importPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // a bad one is a syntax error
	return path
}

func imports(f *ast.File, path string) bool {
	return slices.ContainsFunc(f.Imports, func(spec *ast.ImportSpec) bool { return importPath(spec) == path })
}

// importsOf yields each import of pkg, with the file that has it.
func importsOf(pkg *load.Package) iter.Seq2[*load.File, string] {
	return func(yield func(*load.File, string) bool) {
		for _, f := range pkg.Headers() {
			for _, spec := range f.Syntax.Imports {
				if !yield(f, importPath(spec)) {
					return
				}
			}
		}
	}
}

// importChain returns the paths by which from imports to, both included, or nil
// if it does not. Only packages of the same module are taken to lead to it.
func importChain(from, to *load.Package) []string {
	seen := map[string]bool{}
	var search func(*load.Package) []string
	search = func(pkg *load.Package) []string {
		if pkg.Path == to.Path {
			return []string{pkg.Path}
		}
		for f, path := range importsOf(pkg) {
			if seen[path] || !strings.HasPrefix(path+"/", to.Module+"/") {
				continue
			}
			seen[path] = true
			if next, err := f.Import(path); err == nil {
				if chain := search(next); chain != nil {
					return append([]string{pkg.Path}, chain...)
				}
			}
		}
		return nil
	}
	if from.Module != to.Module {
		return nil
	}
	return search(from)
}
