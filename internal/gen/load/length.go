package load

import (
	"go/ast"
	"go/types"
	"slices"
	"strconv"
)

// A writtenArray is an array type whose length is more than a decimal number.
// go/types keeps only the number.
type writtenArray struct {
	file   *File
	syntax *ast.ArrayType
}

// appendArrays appends those in node, which is in f, outside function bodies.
func (f *File) appendArrays(arrays []writtenArray, node ast.Node) []writtenArray {
	ast.Inspect(node, func(n ast.Node) bool {
		if array, ok := n.(*ast.ArrayType); ok && isExpression(array.Len) {
			arrays = append(arrays, writtenArray{f, array})
		}
		_, isBody := n.(*ast.BlockStmt)
		return !isBody
	})
	return arrays
}

func isExpression(length ast.Expr) bool {
	switch length := length.(type) {
	case nil, *ast.Ellipsis:
		return false
	case *ast.BasicLit:
		_, err := strconv.Atoi(length.Value)
		return err != nil
	}
	return true
}

// noteArrays remembers the arrays that info describes.
func (p *Program) noteArrays(arrays []writtenArray, info *types.Info) {
	for _, a := range arrays {
		if t, ok := info.Types[a.syntax].Type.(*types.Array); ok {
			p.arrays[t] = a
		}
	}
}

// Info describes the expressions that s returns.
func (s *Source) Info() *types.Info { return s.prog.Info }

// Length returns the expression for the length of t, or nil if it is a number.
func (s *Source) Length(t *types.Array) ast.Expr {
	a, ok := s.prog.arrays[t]
	if !ok {
		return nil
	}
	return a.file.described(a.syntax.Len)
}

// Definition returns the expression for the value of c, or nil if that depends
// on its place in a list.
func (s *Source) Definition(c *types.Const) ast.Expr {
	file, node := s.prog.Decl(c)
	spec, ok := node.(*ast.ValueSpec)
	if !ok || len(spec.Values) != len(spec.Names) {
		return nil
	}
	value := spec.Values[slices.IndexFunc(spec.Names, func(id *ast.Ident) bool { return id.Name == c.Name() })]
	counts := false
	references(value, false, func(name, _ string) { counts = counts || name == "iota" })
	if counts {
		return nil
	}
	return file.described(value)
}

// described returns e once Info describes it, or nil if it has an error.
func (f *File) described(e ast.Expr) ast.Expr {
	if _, ok := f.Pkg.prog.Info.Types[e]; !ok {
		if _, problems := f.Check(e); len(problems) > 0 {
			return nil
		}
	}
	return e
}
