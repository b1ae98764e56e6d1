package gosrc

import (
	"go/types"
	"slices"
	"strings"
)

// Expect says that the file may import pkg. Of expected packages that share a
// name none gets it, so what each is called does not depend on which comes first.
func (f *File) Expect(pkg *types.Package) {
	if pkg == nil || f.owns(pkg) || f.expected[pkg.Path()] {
		return
	}
	f.expected[pkg.Path()] = true
	for _, name := range possibleNames(pkg.Path(), pkg.Name()) {
		f.claims[name]++
	}
}

// ExpectType is Expect for the packages that Type would name.
func (f *File) ExpectType(t types.Type) {
	s := speller{f: f, expects: true}
	s.typ(t)
}

// importName returns the shortest of a package's possible names that is free,
// and that no other expected package could have.
func (f *File) importName(path, name string) string {
	own := 0
	if f.expected[path] {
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
