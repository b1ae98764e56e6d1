package gosrc

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// Follow makes the file call packages what syntax, a file of the user's, does. So
// it renames one only when the user does. The first file that imports a package
// counts, and all of them come before any Expect.
func (f *File) Follow(syntax *ast.File) {
	for _, spec := range syntax.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		alias := ""
		if spec.Name != nil {
			alias = spec.Name.Name
		}
		if _, known := f.followed[path]; !known && alias != "_" && alias != "." {
			f.followed[path] = alias
		}
	}
}

// Expect says that the file may import pkg. Of expected packages that could have
// one name none gets it, unless the user has chosen it. So what each is called does
// not depend on which comes first.
func (f *File) Expect(pkg *types.Package) {
	if pkg == nil || f.owns(pkg) || f.expected[pkg.Path()] {
		return
	}
	f.expected[pkg.Path()] = true
	if alias, ok := f.followed[pkg.Path()]; ok {
		f.claims[cmp.Or(alias, pkg.Name())]++
		return
	}
	for _, name := range possibleNames(pkg.Path(), pkg.Name()) {
		f.claims[name]++
	}
}

// ExpectType is Expect for the packages that Type would name.
func (f *File) ExpectType(t types.Type) {
	s := speller{f: f, expects: true}
	s.typ(t)
}

// importName returns the user's name for a package, or else the shortest of its
// possible names that is free, and that no other expected package could have.
func (f *File) importName(path, name string) string {
	alias, isFollowed := f.followed[path]
	if chosen := cmp.Or(alias, name); isFollowed && f.available(chosen) {
		return f.Name(chosen)
	}
	own := 0
	if f.expected[path] && !isFollowed {
		own = 1
	}
	names := possibleNames(path, name)
	for _, possible := range names {
		if f.claims[possible] == own && f.available(possible) {
			return f.Name(possible)
		}
	}
	return f.Name(names[len(names)-1])
}

// possibleNames returns name with more and more of path before it: service,
// billservice and shopbillservice for shop/bill/service.
func possibleNames(path, name string) []string {
	names := []string{name}
	elements := strings.Split(path, "/")
	for i, element := range slices.Backward(elements) {
		if i < len(elements)-1 || element != name {
			name = strings.ToLower(element) + name
			names = append(names, identifier(name))
		}
	}
	return names
}
