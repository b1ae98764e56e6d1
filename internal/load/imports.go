package load

import (
	"go/ast"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Import returns the package that f knows by name; a blank or dot import goes
// by the package's own name. Failing that, name is taken as an import path,
// even one that nothing imports yet.
func (f *File) Import(name string) (*Package, error) {
	if spec := f.importNamed(name, true); spec != nil {
		return f.Pkg.imported(importPath(spec))
	}
	if name == f.Pkg.Path {
		return f.Pkg, nil
	}
	return f.Pkg.imported(name)
}

// importNamed returns the import that gives f the name, or nil. Blank and dot
// imports count if hidden is set.
func (f *File) importNamed(name string, hidden bool) *ast.ImportSpec {
	spec, known := f.imports[name]
	if !known {
		f.parseHeader()
		spec = f.searchImports(name, func(as string) bool { return as == "" })
		if f.imports == nil {
			f.imports = map[string]*ast.ImportSpec{}
		}
		f.imports[name] = spec
	}
	if spec == nil && hidden {
		return f.searchImports(name, func(as string) bool { return as == "_" || as == "." })
	}
	return spec
}

// searchImports returns the import that is renamed to name, else one among
// those that pick accepts whose package has that name. Only a package can tell
// its name, so the likely ones are opened first.
func (f *File) searchImports(name string, pick func(as string) bool) *ast.ImportSpec {
	for _, spec := range f.Syntax.Imports {
		if importedAs(spec) == name && name != "_" && name != "." && name != "" {
			return spec
		}
	}
	for _, likely := range []bool{true, false} {
		for _, spec := range f.Syntax.Imports {
			path := importPath(spec)
			if !pick(importedAs(spec)) || likely != (likelyName(path) == name) {
				continue
			}
			if pkg, err := f.Pkg.imported(path); err == nil && pkg.Name == name || err != nil && likely {
				return spec
			}
		}
	}
	return nil
}

// dotImported returns the dot import that gives f the name, or nils.
func (f *File) dotImported(name string) (*ast.ImportSpec, *Package) {
	if !ast.IsExported(name) {
		return nil, nil
	}
	for _, spec := range f.dots() {
		if pkg, err := f.Pkg.imported(importPath(spec)); err == nil {
			if pkg.index(); pkg.chunks[name] != nil || pkg.Types.Scope().Lookup(name) != nil {
				return spec, pkg
			}
		}
	}
	return nil, nil
}

func (f *File) dots() []*ast.ImportSpec {
	if f.dotImports == nil {
		f.dotImports = []*ast.ImportSpec{}
		for _, spec := range f.Syntax.Imports {
			if importedAs(spec) == "." {
				f.dotImports = append(f.dotImports, spec)
			}
		}
	}
	return f.dotImports
}

// packageOf returns the package that spec imports, or nil if that fails.
func (f *File) packageOf(spec *ast.ImportSpec) *Package {
	pkg, _ := f.Pkg.imported(importPath(spec)) // go/types asks again, and reports it
	return pkg
}

func importedAs(spec *ast.ImportSpec) string {
	if spec.Name == nil {
		return ""
	}
	return spec.Name.Name
}

func importPath(spec *ast.ImportSpec) string {
	path, _ := strconv.Unquote(spec.Path.Value) // a bad one is a syntax error, and finds nothing
	return path
}

// likelyName guesses a package's name from its import path.
func likelyName(path string) string {
	dir, name := "", path
	if i := strings.LastIndexByte(path, '/'); i >= 0 {
		dir, name = path[:i], path[i+1:]
	}
	if len(name) > 1 && name[0] == 'v' && strings.Trim(name[1:], "0123456789") == "" && name != "v1" && dir != "" {
		name = dir[strings.LastIndexByte(dir, '/')+1:]
	}
	name = strings.TrimPrefix(name, "go-")
	if i := strings.IndexFunc(name, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }); i > 0 {
		name = name[:i]
	}
	return name
}

// imported returns the package that p gets by importing path.
func (p *Package) imported(path string) (*Package, error) {
	prog := p.prog
	if p.isStandard() && hasDomain(path) {
		path = "vendor/" + path // the standard library has its own copies
	}
	d, err := prog.folderOf(path)
	if err != nil {
		return nil, err
	}
	under := p.key.under
	if own := p.key.folder; p.Variant == ExternalTest &&
		slices.ContainsFunc(own.sources, func(s *source) bool { return own.variantOf(s) == Test }) {
		under = prog.packageOf(packageKey{folder: own, variant: Test})
	}
	switch {
	case under != nil && d == under.key.folder:
		return under, nil
	case under != nil && under.isImportedBy(d):
		return prog.packageOf(packageKey{folder: d, under: under}), nil
	}
	return prog.packageOf(packageKey{folder: d}), nil
}

// isImportedBy reports whether the package in d imports p, at any remove. The
// standard library and the module cache are taken not to.
func (p *Package) isImportedBy(d *folder) bool {
	if uses, known := p.users[d]; known || p.prog.disk.isFixed(d.dir) {
		return uses
	}
	if p.users == nil {
		p.users = map[*folder]bool{}
	}
	p.users[d] = false
	plain := p.prog.packageOf(packageKey{folder: d})
	plain.index()
	for _, f := range plain.files {
		f.parseHeader()
		for _, spec := range f.Syntax.Imports {
			if next, err := p.prog.locate(importPath(spec)); err == nil && !p.prog.disk.isFixed(next.dir) {
				if next.read(); next == p.key.folder || p.isImportedBy(next) {
					p.users[d] = true
					return true
				}
			}
		}
	}
	return false
}
