package gotype

import (
	"go/types"
	"slices"
	"strings"
)

// Names spells types for people who see many at once. A package goes by its name
// unless another that has been added has the same, and then by as much of its import
// path as tells the two apart. The zero value is ready for use.
type Names struct {
	paths map[string][]string // by package name
}

// Add adds the packages that t mentions.
func (n *Names) Add(t types.Type) {
	types.TypeString(t, func(pkg *types.Package) string {
		n.AddPackage(pkg)
		return ""
	})
}

// AddPackage adds pkg, unless it is nil.
func (n *Names) AddPackage(pkg *types.Package) {
	if pkg == nil {
		return
	}
	if n.paths == nil {
		n.paths = map[string][]string{}
	}
	if !slices.Contains(n.paths[pkg.Name()], pkg.Path()) {
		n.paths[pkg.Name()] = append(n.paths[pkg.Name()], pkg.Path())
	}
}

// Type returns t with its packages so named.
func (n *Names) Type(t types.Type) string { return types.TypeString(t, n.qualifier) }

// Object returns the qualified name of obj, or "" for nil.
func (n *Names) Object(obj *types.Var) string {
	if obj == nil {
		return ""
	}
	return n.qualifier(obj.Pkg()) + "." + obj.Name()
}

// Requalify returns name, that of something in pkg, with pkg so named. pkg may be nil.
func (n *Names) Requalify(name string, pkg *types.Package) string {
	if pkg == nil || !strings.HasPrefix(name, pkg.Name()+".") {
		return name
	}
	return n.qualifier(pkg) + strings.TrimPrefix(name, pkg.Name())
}

func (n *Names) qualifier(pkg *types.Package) string {
	namesakes := n.paths[pkg.Name()]
	if len(namesakes) < 2 {
		return pkg.Name()
	}
	elements := strings.Split(pkg.Path(), "/")
	for first := len(elements) - 2; first > 0; first-- {
		end := strings.Join(elements[first:], "/")
		shared := slices.ContainsFunc(namesakes, func(other string) bool { return other != pkg.Path() && strings.HasSuffix("/"+other, "/"+end) })
		if !shared {
			return end
		}
	}
	return pkg.Path()
}
