package load

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/knot/knot/internal/gen/locate"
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

// An importTable holds a file's imports by the names they are likely to have.
type importTable struct {
	renamed map[string]*ast.ImportSpec
	likely  map[string][]*ast.ImportSpec // blank and dot imports too
	dots    []*ast.ImportSpec
	found   map[string]*ast.ImportSpec   // the answers of importNamed
	opened  map[*ast.ImportSpec]*Package // those of packageOf
}

func (f *File) importTable() *importTable {
	if f.imports != nil {
		return f.imports
	}
	f.parseHeader()
	t := &importTable{
		renamed: map[string]*ast.ImportSpec{}, likely: map[string][]*ast.ImportSpec{},
		found: map[string]*ast.ImportSpec{}, opened: map[*ast.ImportSpec]*Package{},
	}
	for _, spec := range f.Syntax.Imports {
		switch as := importedAs(spec); as {
		case ".":
			t.dots = append(t.dots, spec)
			fallthrough
		case "", "_":
			name := likelyName(importPath(spec))
			t.likely[name] = append(t.likely[name], spec)
		default:
			t.renamed[as] = spec
		}
	}
	f.imports = t
	return t
}

// importNamed returns the import that gives f the name, or nil. Blank and dot
// imports count if hidden is set.
func (f *File) importNamed(name string, hidden bool) *ast.ImportSpec {
	t := f.importTable()
	spec, known := t.found[name]
	if !known {
		if spec = t.renamed[name]; spec == nil {
			spec = f.searchImports(name, "")
		}
		t.found[name] = spec
	}
	if spec == nil && hidden {
		return f.searchImports(name, "_", ".")
	}
	return spec
}

// searchImports returns, of the imports written in one of the given ways, that
// of a package called name. Only a package can tell its name, so the likely ones
// are opened first; one that cannot be opened is taken to have its likely name.
func (f *File) searchImports(name string, as ...string) *ast.ImportSpec {
	for i, specs := range [][]*ast.ImportSpec{f.importTable().likely[name], f.Syntax.Imports} {
		for _, spec := range specs {
			if slices.Contains(as, importedAs(spec)) {
				if pkg := f.packageOf(spec); pkg != nil && pkg.Name == name || pkg == nil && i == 0 {
					return spec
				}
			}
		}
	}
	return nil
}

// likelyFolder returns the folder that name probably stands for in f, or nil.
func (f *File) likelyFolder(name string) *folder {
	t := f.importTable()
	if _, known := t.found[name]; known {
		return nil
	}
	spec := t.renamed[name]
	if likely := t.likely[name]; spec == nil && len(likely) > 0 {
		spec = likely[0]
	}
	if spec == nil {
		return nil
	}
	d, _ := f.Pkg.prog.findFolder(f.Pkg.resolved(importPath(spec))) // imported reports the error
	return d
}

// dotImported returns the dot import that gives f the name, or nils.
func (f *File) dotImported(name string) (*ast.ImportSpec, *Package) {
	if !ast.IsExported(name) {
		return nil, nil
	}
	for _, spec := range f.importTable().dots {
		if pkg, err := f.Pkg.imported(importPath(spec)); err == nil {
			if pkg.index(); pkg.declaring(name) != nil || pkg.Types == types.Unsafe && types.Unsafe.Scope().Lookup(name) != nil {
				return spec, pkg
			}
		}
	}
	return nil, nil
}

// packageOf returns the package that spec imports, or nil if that fails.
func (f *File) packageOf(spec *ast.ImportSpec) *Package {
	opened := f.importTable().opened
	if opened[spec] == nil {
		opened[spec], _ = f.Pkg.imported(importPath(spec)) // go/types asks again, and reports it
	}
	return opened[spec]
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

// resolved returns the path of the package that p means by an import path.
func (p *Package) resolved(path string) string {
	if p.isStandard() && locate.HasDomain(path) {
		return "vendor/" + path // the standard library has its own copies
	}
	return path
}

// imported returns the package that p gets by importing path.
func (p *Package) imported(path string) (*Package, error) {
	prog := p.prog
	d, err := prog.folderOf(p.resolved(path), p.key.folder)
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
	if uses, known := p.users[d]; known || p.prog.disk.IsFixed(d.Dir) {
		return uses
	}
	if p.users == nil {
		p.users = map[*folder]bool{}
	}
	p.users[d] = false
	for _, f := range p.prog.packageOf(packageKey{folder: d}).Headers() {
		for _, spec := range f.Syntax.Imports {
			if next, err := p.prog.findFolder(importPath(spec)); err == nil && !p.prog.disk.IsFixed(next.Dir) {
				if next.read(); next == p.key.folder || p.isImportedBy(next) {
					p.users[d] = true
					return true
				}
			}
		}
	}
	return false
}

// Qualifier is the [types.Qualifier] for text that is to stand in f. A package that
// f does not import goes by its own name.
func (f *File) Qualifier(pkg *types.Package) string {
	if pkg.Path() == f.Pkg.Path {
		return ""
	}
	for _, spec := range f.Syntax.Imports {
		switch as := importedAs(spec); {
		case importPath(spec) != pkg.Path() || as == "" || as == "_":
		case as == ".":
			return ""
		default:
			return as
		}
	}
	return pkg.Name()
}
