package load

import (
	"fmt"
	"go/ast"

	"github.com/knot/knot/internal/model/diag"
)

// maxSize bounds the names in a type that is written out in full. go/types
// visits every one of them, and forty lines that each double the last are enough
// to keep it busy for good.
const maxSize = 500_000

// refuseOversized empties and blames the types among decls that pass maxSize.
// The packages that decls refer to have been measured.
func (p *Package) refuseOversized(decls []*decl) {
	m := measurer{pkg: p, unmeasured: map[string]*decl{}}
	for _, d := range decls {
		if spec, ok := d.node.(*ast.TypeSpec); ok {
			m.unmeasured[spec.Name.Name] = d
		}
	}
	if p.sizes == nil {
		p.sizes = map[string]typeSize{}
	}
	for name := range m.unmeasured {
		m.named(name)
	}
}

type typeSize struct {
	names int
	alias bool // so it is written out behind a pointer too
}

type measurer struct {
	pkg        *Package
	unmeasured map[string]*decl
}

func (m measurer) named(name string) typeSize {
	p, d := m.pkg, m.unmeasured[name]
	if d == nil {
		return p.sizes[name]
	}
	delete(m.unmeasured, name)                               // a cycle ends here
	spec := d.syntax.(*ast.GenDecl).Specs[0].(*ast.TypeSpec) // as adapted, so it reaches no further package
	size := typeSize{min(m.expr(d.file, spec.Type, true), maxSize+1), spec.Assign.IsValid()}
	p.sizes[name] = size
	if size.names > maxSize {
		bad := &ast.BadExpr{From: spec.Type.Pos(), To: spec.Type.End()}
		spec.Type, d.node.(*ast.TypeSpec).Type = bad, bad
		d.errors = append(d.errors, typeError{spec.Pos(), diag.Problem{
			Pos:  p.prog.Pos(spec.Pos()),
			Text: fmt.Sprintf("%s is too large: written out, it has more than %d types in it", name, maxSize),
			Fix:  "repeat fewer structs and aliases inside each other",
		}})
	}
	return size
}

// expr measures a type in f. held says that the outer type holds it by value.
func (m measurer) expr(f *File, e ast.Node, held bool) (names int) {
	add := func(size typeSize) {
		if names++; held || size.alias {
			names += size.names
		}
	}
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			add(m.named(n.Name))
		case *ast.SelectorExpr:
			if x, ok := n.X.(*ast.Ident); ok {
				add(f.sizeOf(x.Name, n.Sel.Name))
			}
		case *ast.Field:
			names += max(1, len(n.Names)) * m.expr(f, n.Type, held)
		default:
			if !held || !isReference(n) {
				return true
			}
			names += m.expr(f, n, false)
		}
		names = min(names, maxSize+1)
		return false
	})
	return names
}

func isReference(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.StarExpr, *ast.MapType, *ast.ChanType, *ast.FuncType:
		return true
	case *ast.ArrayType:
		return n.Len == nil
	}
	return false
}

func (f *File) sizeOf(pkg, name string) typeSize {
	if spec := f.importNamed(pkg, false); spec != nil {
		if from := f.packageOf(spec); from != nil {
			return from.sizes[name]
		}
	}
	return typeSize{}
}
