package index

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
)

// This file matches the declarations in two texts of one file.

// A declared is a name that a file declares outside function bodies.
type declared struct {
	name string
	pos  diag.Pos
	kind kind
}

// A kind is what a rename leaves as it was.
type kind struct {
	keyword token.Token
	owner   string // the type whose field or method it is
	shape   string // its own type
}

// follow returns what was declared at pos, and what it has become.
func follow(pos diag.Pos, before, after []declared) (old, now declared, ok bool) {
	i := slices.IndexFunc(before, func(d declared) bool { return d.pos == pos })
	if i < 0 {
		return old, now, false
	}
	old = before[i]
	isNamesake := func(of declared) func(declared) bool {
		return func(d declared) bool { return d.name == of.name && d.kind.owner == of.kind.owner }
	}
	if j := slices.IndexFunc(after, isNamesake(old)); j >= 0 {
		return old, after[j], true
	}
	if i < len(after) && after[i].name == old.name && !slices.ContainsFunc(before, isNamesake(after[i])) {
		return old, after[i], true // its type has been renamed
	}
	// only returns those of old's kind that one list has, and the other has not.
	only := func(one, other []declared) []declared {
		return slices.DeleteFunc(slices.Clone(one), func(d declared) bool {
			return d.kind != old.kind || slices.ContainsFunc(other, isNamesake(d))
		})
	}
	gone, fresh := only(before, after), only(after, before)
	rank := slices.Index(gone, old)
	switch {
	case rank < 0:
		return old, now, false
	case len(gone) == len(fresh):
		return old, fresh[rank], true
	case i < len(after) && slices.Contains(fresh, after[i]):
		return old, after[i], true
	}
	return old, now, false
}

// outlines has what the files declare that have been asked about.
type outlines map[*text.File][]declared

func (o outlines) of(f *text.File) []declared {
	if _, known := o[f]; !known {
		o[f] = outlineOf(f)
	}
	return o[f]
}

// outlineOf returns what f declares, in order, as far as it can be parsed. It leaves out a
// function whose signature is half typed.
func outlineOf(f *text.File) (all []declared) {
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, f.Path, f.Bytes, parser.SkipObjectResolution)
	var mistakes scanner.ErrorList
	errors.As(err, &mistakes)
	add := func(id *ast.Ident, k kind) {
		if id != nil {
			all = append(all, declared{id.Name, f.GoPos(fset.File(id.Pos()).Offset(id.Pos())), k})
		}
	}
	owner := ""
	ast.Inspect(syntax, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			k := kind{keyword: token.FUNC, shape: types.ExprString(n.Type)}
			if n.Recv.NumFields() > 0 {
				k.owner = types.ExprString(n.Recv.List[0].Type)
			}
			first, last := fset.Position(n.Pos()).Offset, fset.Position(n.Type.End()).Offset
			if !slices.ContainsFunc(mistakes, func(e *scanner.Error) bool { return first <= e.Pos.Offset && e.Pos.Offset <= last }) {
				add(n.Name, k)
			}
			return false
		case *ast.ValueSpec:
			for _, id := range n.Names {
				add(id, kind{keyword: token.VAR})
			}
			return false
		case *ast.TypeSpec:
			owner = n.Name.Name
			add(n.Name, kind{keyword: token.TYPE})
		case *ast.FuncType:
			return false
		case *ast.Field:
			for _, id := range n.Names {
				add(id, kind{token.STRUCT, owner, types.ExprString(n.Type)})
			}
			if len(n.Names) == 0 {
				add(suggest.EmbeddedName(n.Type), kind{keyword: token.STRUCT, owner: owner})
			}
		}
		return true
	})
	return all
}
