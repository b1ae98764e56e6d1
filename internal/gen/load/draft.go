package load

import (
	"go/token"
	"go/types"
	"path"
	"slices"
	"strconv"

	"github.com/knot/knot/internal/model/diag"
)

// A Draft spells text that is to be added to a user's file.
type Draft struct {
	// Imports are those that the file lacks for what has been spelt.
	Imports []diag.Import

	file  *File
	local []string          // the names that hide imports where the text is to stand
	names map[string]string // of the Imports, by path
}

// NewDraft returns a Draft of text for a place in f where these local names are declared.
func (f *File) NewDraft(local ...string) *Draft {
	return &Draft{file: f, local: local, names: map[string]string{}}
}

// Type spells t.
func (d *Draft) Type(t types.Type) string { return types.TypeString(t, d.qualifier) }

// Object spells what is declared at package level.
func (d *Draft) Object(obj types.Object) string {
	if qualifier := d.qualifier(obj.Pkg()); qualifier != "" {
		return qualifier + "." + obj.Name()
	}
	return obj.Name()
}

func (d *Draft) qualifier(pkg *types.Package) string {
	f := d.file
	imported := pkg.Path() == f.Pkg.Path
	for _, spec := range f.Syntax.Imports {
		imported = imported || importPath(spec) == pkg.Path() && importedAs(spec) != "_"
	}
	if imported && !slices.Contains(d.local, f.Qualifier(pkg)) {
		return f.Qualifier(pkg)
	}
	if d.names[pkg.Path()] == "" {
		added := diag.Import{Path: pkg.Path()}
		name := d.freeName(pkg)
		if name != pkg.Name() {
			added.Name = name
		}
		d.names[pkg.Path()], d.Imports = name, append(d.Imports, added)
	}
	return d.names[pkg.Path()]
}

// freeName returns pkg's own name, or else one that has its parent folder or a number too.
func (d *Draft) freeName(pkg *types.Package) string {
	isFree := func(name string) bool {
		spec := d.file.importNamed(name, true) // tags go by blank imports too
		taken := spec != nil && importPath(spec) != pkg.Path() || d.file.Pkg.Declares(name) || slices.Contains(d.local, name)
		return !taken && !slices.ContainsFunc(d.Imports, func(im diag.Import) bool { return d.names[im.Path] == name })
	}
	if isFree(pkg.Name()) {
		return pkg.Name()
	}
	if name := likelyName(path.Dir(pkg.Path())) + pkg.Name(); token.IsIdentifier(name) && isFree(name) {
		return name
	}
	for count := 2; ; count++ {
		if name := pkg.Name() + strconv.Itoa(count); isFree(name) {
			return name
		}
	}
}
