package gosrc

import (
	"errors"
	"go/ast"
	"go/types"
	"strconv"
)

var errLength = errors.New("the length of an array cannot be written as in its source")

// length writes the length of t as its source does, or else as a number.
func (s *speller) length(t *types.Array) {
	if t.Len() < 0 {
		s.fail(ErrInvalid)
		return
	}
	written := t
	if origin := s.f.origins[t]; origin != nil {
		written = origin
	}
	if e := s.f.source.Length(written); e != nil {
		trial := speller{f: s.f, parts: s.parts}
		trial.expr(e, false)
		if trial.err == nil {
			s.expr(e, false)
			return
		}
		s.notPortable()
	}
	s.text(strconv.FormatInt(t.Len(), 10))
}

// noteOrigins pairs the arrays in t with those of the generic declaration that
// it is an instance of, since only those have a source.
func (f *File) noteOrigins(t, origin types.Type) {
	if t == origin {
		return
	}
	switch origin := origin.(type) {
	case *types.Array:
		if array, ok := t.(*types.Array); ok {
			f.origins[array] = origin
		}
	case *types.Map:
		if m, ok := t.(*types.Map); ok {
			f.noteOrigins(m.Key(), origin.Key())
		}
	case instance:
		if t, ok := t.(instance); ok {
			for i := range min(t.TypeArgs().Len(), origin.TypeArgs().Len()) {
				f.noteOrigins(t.TypeArgs().At(i), origin.TypeArgs().At(i))
			}
		}
	}
	outer, isContainer := t.(container)
	if originOuter, ok := origin.(container); ok && isContainer {
		f.noteOrigins(outer.Elem(), originOuter.Elem())
	}
}

type (
	instance  interface{ TypeArgs() *types.TypeList }
	container interface{ Elem() types.Type }
)

// expr writes a part of a constant expression. An operand is one that an
// operator applies to.
func (s *speller) expr(e ast.Expr, operand bool) {
	if !s.count() {
		return
	}
	info := s.f.source.Info()
	_, inParens := e.(*ast.ParenExpr)
	if tv := info.Types[e]; tv.IsType() && !inParens {
		s.typ(tv.Type)
		return
	}
	switch e := e.(type) {
	case *ast.BasicLit:
		s.text(e.Value)
	case *ast.Ident:
		s.reference(info.Uses[e], operand)
	case *ast.SelectorExpr:
		if selection := info.Selections[e]; selection == nil {
			s.reference(info.Uses[e.Sel], operand)
		} else {
			s.member("struct", "field", selection.Obj())
			s.expr(e.X, true)
			s.text(".", e.Sel.Name)
		}
	case *ast.ParenExpr:
		s.enclosed("(", e.X, ")")
	case *ast.StarExpr:
		s.text("*")
		s.expr(e.X, true)
	case *ast.UnaryExpr:
		s.text(e.Op.String(), " ")
		s.expr(e.X, true)
	case *ast.BinaryExpr:
		s.expr(e.X, true)
		s.text(" ", e.Op.String(), " ")
		s.expr(e.Y, true)
	case *ast.IndexExpr:
		s.expr(e.X, true)
		s.enclosed("[", e.Index, "]")
	case *ast.CallExpr:
		s.expr(e.Fun, true)
		s.text("(")
		for i, arg := range e.Args {
			s.separate(i, ", ")
			s.expr(arg, false)
		}
		s.text(")")
	case *ast.CompositeLit:
		// Only its type can matter to a constant.
		s.typ(info.Types[e].Type)
		s.text("{}")
	default:
		s.fail(errLength)
	}
}

func (s *speller) enclosed(open string, e ast.Expr, end string) {
	s.text(open)
	s.expr(e, false)
	s.text(end)
}

// reference writes obj, or for a constant that the file cannot name, what it
// stands for.
func (s *speller) reference(obj types.Object, operand bool) {
	c, isConst := obj.(*types.Const)
	switch {
	case obj == nil:
		s.fail(errLength)
	case !isConst || s.f.CheckObject(obj) == nil:
		s.named(obj, nil)
	case obj.Pkg() == nil || s.f.Varies(obj):
		s.fail(errLength)
	default:
		s.definition(c, operand)
	}
}

func (s *speller) definition(c *types.Const, operand bool) {
	value := s.f.source.Definition(c)
	basic, ok := c.Type().Underlying().(*types.Basic)
	if !ok || value == nil && basic.Info()&types.IsInteger == 0 {
		s.fail(errLength)
		return
	}
	// Under an operator, its type and its own operators decide the result.
	converted := operand && basic.Info()&types.IsUntyped == 0
	_, isBinary := value.(*ast.BinaryExpr)
	if converted {
		s.typ(basic)
	}
	if converted || operand && isBinary {
		s.text("(")
		defer s.text(")")
	}
	if value == nil {
		s.text(c.Val().ExactString())
	} else {
		s.expr(value, operand)
	}
}
