package scan

import (
	"go/types"

	"github.com/knot/knot/internal/model/diag"
)

// rootErrors returns the errors that have left t incomplete for wiring, so that
// they are reported in place of their consequences. It does not look into named
// structs, whose insides are their own business.
func (s *Scanner) rootErrors(t types.Type) (problems diag.Problems) {
	seen := map[*types.TypeName]bool{}
	var walk func(types.Type)
	declared := func(obj *types.TypeName, inner types.Type) {
		if !seen[obj] && obj.Pkg() != nil {
			seen[obj] = true
			problems = append(problems, s.prog.Problems(obj)...)
			walk(inner)
		}
	}
	walk = func(t types.Type) {
		switch t := t.(type) {
		case *types.Alias:
			declared(t.Obj(), t.Rhs())
		case *types.Named:
			for arg := range t.TypeArgs().Types() {
				walk(arg)
			}
			if _, isStruct := t.Underlying().(*types.Struct); !isStruct {
				declared(t.Obj(), t.Origin().Underlying())
			}
		case *types.Interface:
			for embedded := range t.EmbeddedTypes() {
				walk(embedded)
			}
		case *types.Signature:
			for v := range t.Params().Variables() {
				walk(v.Type())
			}
			for v := range t.Results().Variables() {
				walk(v.Type())
			}
		case *types.Struct:
			for f := range t.Fields() {
				walk(f.Type())
			}
		case *types.Map:
			walk(t.Key())
			walk(t.Elem())
		case interface{ Elem() types.Type }:
			walk(t.Elem())
		}
	}
	walk(t)
	return problems
}

// structErrors is rootErrors for a struct, or a pointer to one, whose fields
// wiring reads or sets.
func (s *Scanner) structErrors(t types.Type) (problems diag.Problems) {
	t = deref(t)
	st, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		problems = s.prog.Problems(named.Obj())
	}
	for f := range st.Fields() {
		problems = append(problems, s.rootErrors(f.Type())...)
	}
	return problems
}
