package scan

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/load"
)

// Aliases returns a function that lists the exported aliases by which pkg might
// know a type that is unexported or internal. They are those of the type's own
// package, and of the packages with access to it that pkg imports or could.
func (s *Scanner) Aliases(pkg *load.Package) func(*types.TypeName) []*types.TypeName {
	found := map[*types.Package][]*types.TypeName{}
	return func(obj *types.TypeName) []*types.TypeName {
		aliases, ok := found[obj.Pkg()]
		if own := s.prog.Package(obj.Pkg()); !ok && own != nil {
			for _, p := range append(facades(pkg, own), own) {
				aliases = append(aliases, exportedAliases(p)...)
			}
			found[obj.Pkg()] = aliases
		}
		return aliases
	}
}

// facades returns the packages through which pkg may see an internal one.
func facades(pkg, internal *load.Package) (found []*load.Package) {
	at := strings.LastIndex(internal.Path+"/", "/internal/")
	if at < 0 {
		return nil
	}
	parent := internal.Path[:at]
	for f, path := range importsOf(pkg) {
		if !strings.HasPrefix(path+"/", parent+"/") {
			continue
		}
		if p, err := f.Import(path); err == nil && !slices.Contains(found, p) {
			found = append(found, p)
		}
	}
	if p, err := pkg.Headers()[0].Import(parent); err == nil && !slices.Contains(found, p) && importChain(p, pkg) == nil {
		found = append(found, p)
	}
	return found
}

func exportedAliases(pkg *load.Package) (aliases []*types.TypeName) {
	var names []string
	for _, f := range pkg.Files() {
		for _, decl := range f.Syntax.Decls {
			if group, ok := decl.(*ast.GenDecl); ok && !f.Test {
				for _, spec := range group.Specs {
					if t, ok := spec.(*ast.TypeSpec); ok && t.Assign.IsValid() && t.Name.IsExported() {
						names = append(names, t.Name.Name)
					}
				}
			}
		}
	}
	pkg.Need(names...)
	for _, name := range names {
		if obj, ok := pkg.Lookup(name).(*types.TypeName); ok {
			aliases = append(aliases, obj)
		}
	}
	return aliases
}
