package load

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/model/diag"
)

// maxSize bounds the names in a type that is written out in full. go/types
// visits every one of them, and forty lines that each double the last are enough
// to keep it busy for good.
const maxSize = 500_000

// refuseOversized empties and blames the types in decls that pass maxSize. The
// packages that decls refer to have been measured.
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
	for _, d := range decls {
		if d.mayHaveBrackets() {
			d.blame(d.file.refuseInstances(d.syntax, false)...)
		}
	}
}

// refuseInstances empties and blames the instances of generic types in node that
// pass maxSize. go/types goes over each of them, even behind a pointer.
func (f *File) refuseInstances(node ast.Node, bodies bool) (errs []typeError) {
	m := measurer{pkg: f.Pkg}
	ast.Inspect(node, func(n ast.Node) bool {
		generic, args := splitInstance(n)
		if generic == nil {
			_, isBody := n.(*ast.BlockStmt)
			return bodies || !isBody
		}
		if m.expr(scope{file: f}, n, true).names <= maxSize {
			return true
		}
		errs = append(errs, f.tooLarge(n.Pos(), "this instance of "+types.ExprString(generic)))
		for i, arg := range args {
			args[i] = &ast.BadExpr{From: arg.Pos(), To: arg.End()}
		}
		if index, ok := n.(*ast.IndexExpr); ok {
			index.Index = args[0]
		}
		return false
	})
	return errs
}

func (f *File) tooLarge(pos token.Pos, what string) typeError {
	return typeError{pos, diag.Problem{
		Pos:  f.Pkg.prog.Pos(pos),
		Text: fmt.Sprintf("%s is too large: written out, it has more than %d types in it", what, maxSize),
		Fix:  "repeat fewer structs and aliases inside each other",
	}}
}

// splitInstance returns G and the arguments for G[A, B], and otherwise nils.
func splitInstance(n ast.Node) (generic ast.Expr, args []ast.Expr) {
	switch n := n.(type) {
	case *ast.IndexExpr:
		return n.X, []ast.Expr{n.Index}
	case *ast.IndexListExpr:
		return n.X, n.Indices
	}
	return nil, nil
}

// A typeSize counts the names in a type. No count exceeds maxSize by more than one.
type typeSize struct {
	names int
	uses  []int // how many of them stand for each type parameter of the declaration
	alias bool  // so it is written out behind a pointer too
}

// add adds other, some number of times.
func (s *typeSize) add(other typeSize, times int) {
	sum := func(have, more int) int { return int(min(int64(have)+int64(more)*int64(times), maxSize+1)) }
	s.names = sum(s.names, other.names)
	for i, uses := range other.uses {
		if i == len(s.uses) {
			s.uses = append(s.uses, 0)
		}
		s.uses[i] = sum(s.uses[i], uses)
	}
}

type measurer struct {
	pkg        *Package
	unmeasured map[string]*decl
}

// A scope is where a type is written.
type scope struct {
	file *File
	// Of the type that is being declared, if any:
	params []string
	alias  bool
}

func (m measurer) named(name string) typeSize {
	p, d := m.pkg, m.unmeasured[name]
	if d == nil {
		return p.sizes[name]
	}
	delete(m.unmeasured, name)                               // a cycle ends here
	spec := d.syntax.(*ast.GenDecl).Specs[0].(*ast.TypeSpec) // as adapted, so it reaches no further package
	in := scope{file: d.file, alias: spec.Assign.IsValid()}
	if spec.TypeParams != nil {
		for _, field := range spec.TypeParams.List {
			for _, id := range field.Names {
				in.params = append(in.params, id.Name)
			}
		}
	}
	size := m.expr(in, spec.Type, true)
	size.alias = in.alias
	p.sizes[name] = size
	if size.names > maxSize {
		bad := &ast.BadExpr{From: spec.Type.Pos(), To: spec.Type.End()}
		spec.Type, d.node.(*ast.TypeSpec).Type = bad, bad
		d.blame(d.file.tooLarge(spec.Pos(), name))
	}
	return size
}

// declared returns the size of the declaration that e names, if it is a name.
func (m measurer) declared(in scope, e ast.Node) typeSize {
	switch e := e.(type) {
	case *ast.Ident:
		if _, from := in.file.dotImported(e.Name); from != nil {
			return from.sizes[e.Name]
		}
		return m.named(e.Name)
	case *ast.SelectorExpr:
		if x, ok := e.X.(*ast.Ident); ok {
			return in.file.sizeOf(x.Name, e.Sel.Name)
		}
	}
	return typeSize{}
}

// expr measures a type. held says that the outer type holds it by value.
func (m measurer) expr(in scope, e ast.Node, held bool) (size typeSize) {
	ast.Inspect(e, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.IndexListExpr:
			size.add(m.name(in, n, held), 1)
		case *ast.Field:
			size.add(m.expr(in, n.Type, held), max(1, len(n.Names)))
		default:
			if !held || !isReference(n) {
				return true
			}
			behind := m.expr(in, n, false)
			if !in.alias {
				behind.uses = nil
			}
			size.add(behind, 1)
		}
		return false
	})
	return size
}

// name measures a type parameter, a declared type or an instance of one.
func (m measurer) name(in scope, n ast.Node, held bool) typeSize {
	size := typeSize{names: 1}
	if id, ok := n.(*ast.Ident); ok && slices.Contains(in.params, id.Name) {
		size.uses = make([]int, len(in.params))
		size.uses[slices.Index(in.params, id.Name)] = 1
		return size
	}
	generic, args := splitInstance(n)
	if generic != nil {
		n = generic
	}
	declared := m.declared(in, n)
	writtenOut := held || declared.alias
	if writtenOut {
		size.add(typeSize{names: declared.names}, 1)
	}
	for i, arg := range args {
		if writtenOut && i < len(declared.uses) && declared.uses[i] > 0 {
			size.add(m.expr(in, arg, held), declared.uses[i])
		} else {
			size.add(typeSize{names: m.expr(in, arg, false).names}, 1)
		}
	}
	return size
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
