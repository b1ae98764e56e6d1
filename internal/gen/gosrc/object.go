package gosrc

import (
	"fmt"
	"go/types"
	"strings"
)

// Object returns the name by which the file refers to a package-level or
// predeclared object, or an error that says why it cannot.
func (f *File) Object(obj types.Object) (string, error) {
	if err := f.CheckObject(obj); err != nil {
		return "", err
	}
	if obj.Pkg() == nil || f.owns(obj.Pkg()) {
		return obj.Name(), nil
	}
	return f.Import(obj.Pkg().Path(), obj.Pkg().Name()) + "." + obj.Name(), nil
}

// An AccessError says why a file cannot refer to an object.
type AccessError struct {
	Object types.Object
	Reason Reason
	text   string
}

func (e *AccessError) Error() string { return e.text }

// A Reason is what keeps an object out of reach.
type Reason int

// The reasons.
const (
	Hidden Reason = iota // it is predeclared, and the package declares that name
	Local
	Unexported
	InMain
	Internal
)

// CheckObject returns the error that Object would, and changes nothing.
func (f *File) CheckObject(obj types.Object) error {
	refuse := func(reason Reason, format string, args ...any) error {
		return &AccessError{obj, reason, fmt.Sprintf(format, args...)}
	}
	pkg := obj.Pkg()
	if pkg == nil {
		if f.declared(obj.Name()) {
			return refuse(Hidden, "package %s declares its own %s, which hides the predeclared one", f.pkg.Name(), obj.Name())
		}
		return nil
	}
	if f.checkBuilt != nil {
		if err := f.checkBuilt(obj); err != nil {
			return err
		}
	}
	name := pkg.Name() + "." + obj.Name()
	switch {
	case obj.Parent() != nil && obj.Parent() != pkg.Scope():
		return refuse(Local, "%s is local to a function", name)
	case f.owns(pkg):
		return nil
	case !obj.Exported():
		return refuse(Unexported, "%s is unexported", name)
	case pkg.Name() == "main" && pkg.Path() != f.importer():
		return refuse(InMain, "%s is in the main package %s, which cannot be imported", name, pkg.Path())
	case !mayImport(f.importer(), pkg.Path()):
		return refuse(Internal, "%s is in the internal package %s, which %s cannot import", name, pkg.Path(), f.importer())
	}
	return nil
}

// UseCheck makes the file refuse the objects for which check returns an error: those
// that the builds with the file do not have.
func (f *File) UseCheck(check func(types.Object) error) { f.checkBuilt = check }

// Package returns the package that the file belongs to.
func (f *File) Package() *types.Package { return f.pkg }

// Sees reports whether the file may use the name of a field or a method.
func (f *File) Sees(member types.Object) bool {
	return member.Exported() || f.owns(member.Pkg())
}

// owns compares paths, because a package and its test variant are two objects.
func (f *File) owns(pkg *types.Package) bool {
	return pkg != nil && pkg.Path() == f.pkg.Path()
}

// importer returns the path whose rights the file has: those of an external
// test are the tested package's.
func (f *File) importer() string {
	if strings.HasSuffix(f.pkg.Name(), "_test") {
		return strings.TrimSuffix(f.pkg.Path(), "_test")
	}
	return f.pkg.Path()
}

// mayImport applies the go command's rule for internal packages. What the
// standard library vendors is out of reach too.
func mayImport(from, path string) bool {
	i := strings.LastIndex("/"+path+"/", "/internal/")
	if i < 0 {
		return firstElement(path) != "vendor"
	}
	return i > 0 && strings.HasPrefix(from+"/", path[:i])
}
