package gosrc

import (
	"go/ast"
	"go/types"
	"slices"
)

// A Source tells what go/types does not keep of declarations. Package load
// describes its methods.
type Source interface {
	Info() *types.Info
	Length(*types.Array) ast.Expr
	Definition(*types.Const) ast.Expr
	Base(*types.TypeName) types.Type
	Constrained(types.Object) bool
	Rivals(types.Object) []string
}

// UseSource lets the file spell array lengths as they are written, and tell
// what depends on the platform.
func (f *File) UseSource(s Source) { f.source = s }

// Source returns what UseSource was given, or else one that knows of nothing.
func (f *File) Source() Source { return f.source }

// Varies reports whether another build of the file declares obj differently.
func (f *File) Varies(obj types.Object) bool { return len(f.source.Rivals(obj)) > 0 }

type noSource struct{}

func (noSource) Info() *types.Info                { return nil }
func (noSource) Length(*types.Array) ast.Expr     { return nil }
func (noSource) Definition(*types.Const) ast.Expr { return nil }
func (noSource) Base(*types.TypeName) types.Type  { return nil }
func (noSource) Constrained(types.Object) bool    { return false }
func (noSource) Rivals(types.Object) []string     { return nil }

// Portable reports whether t can be spelt, in a way that means the same as its
// source in every build of the file. A name does, whatever it stands for there.
func (f *File) Portable(t types.Type) bool {
	s := speller{f: f, portable: true}
	s.typ(t)
	return s.err == nil
}

// SameMembers reports whether t has the same methods, fields or parameters,
// written the same way, in every build of the file.
func (f *File) SameMembers(t types.Type) bool {
	seen := map[types.Type]bool{}
	for pending := []types.Type{t}; len(pending) > 0; pending = pending[1:] {
		if seen[pending[0]] {
			continue
		}
		seen[pending[0]] = true
		switch t := pending[0].(type) {
		case *types.Alias:
			if f.Varies(t.Obj()) {
				return false
			}
			pending = append(pending, t.Rhs())
		case *types.Named:
			if f.Varies(t.Obj()) {
				return false
			}
			pending = append(pending, t.Underlying(), f.source.Base(t.Obj()))
		case *types.Interface:
			pending = slices.AppendSeq(pending, t.EmbeddedTypes())
		}
	}
	return true
}
