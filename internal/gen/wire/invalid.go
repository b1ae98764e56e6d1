package wire

import (
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// known reports whether types that user mentions can be compared with others.
// If not, it records the error in the declaration that spoils them.
func (r *reader) known(pos diag.Pos, user string, ts ...types.Type) bool {
	var problems diag.Problems
	invalid := false
	seen := map[types.Type]bool{}
	var walk func(t types.Type)
	walk = func(t types.Type) {
		if seen[t] {
			return
		}
		seen[t] = true
		switch t := t.(type) {
		case *types.Basic:
			invalid = invalid || t.Kind() == types.Invalid
		case *types.Alias:
			problems = append(problems, r.prog.Problems(t.Obj())...)
			walk(t.Rhs())
		case *types.Named:
			if t.Underlying() == types.Typ[types.Invalid] {
				problems = append(problems, r.prog.Problems(t.Obj())...)
			}
			for arg := range t.TypeArgs().Types() {
				walk(arg)
			}
		case *types.Map:
			walk(t.Key())
			walk(t.Elem())
		case interface{ Elem() types.Type }:
			walk(t.Elem())
		case *types.Signature:
			for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
				walk(v.Type())
			}
		}
	}
	for _, t := range ts {
		walk(t)
	}
	if invalid && len(problems) == 0 {
		problems = diag.Problems{{
			Pos:  pos,
			Text: user + " uses a type that cannot be read",
			Fix:  "if it is a type of package C, make sure that go build can compile its package",
		}}
	}
	return r.sound(problems)
}

// spoiled reports whether an error has left a gap in t as it is written.
func spoiled(t types.Type) bool {
	return t == nil || strings.Contains(long(t), types.Typ[types.Invalid].Name())
}

// declarationProblems returns the errors in the declaration of t, or of what t
// points to.
func (r *reader) declarationProblems(t types.Type) diag.Problems {
	if ptr, ok := types.Unalias(t).(*types.Pointer); ok {
		t = ptr.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return r.prog.Problems(named.Obj())
	}
	return nil
}
