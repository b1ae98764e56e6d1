package wire

import (
	"go/ast"
	"go/types"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// This file reads sets and injectors for the use= of an environment. It leaves the
// rules that only injectors have to them: providers may clash, repeat a parameter
// type, and have any further results.

// A Listed is a provider with the place where it is listed.
type Listed struct {
	Provider
	At  diag.Pos
	Set *types.Var // of the innermost set around it that has a variable
}

// ReadSet returns the providers of the set that v holds, those of nested sets
// included, each once.
func ReadSet(prog *load.Program, v *types.Var) ([]Listed, diag.Problems) {
	r := newReader(prog)
	return r.listed(r.declared(v))
}

// ReadInjector is ReadSet for all that the wire.Build of fn lists. It reports false
// if fn is no injector.
func ReadInjector(prog *load.Program, fn *types.Func) (listed []Listed, problems diag.Problems, ok bool) {
	f, node := prog.Decl(fn)
	decl, ok := node.(*ast.FuncDecl)
	if !ok || decl.Name.Pos() != fn.Pos() || !importsWire(f) {
		return nil, nil, false
	}
	_ = f.CheckBody(decl) // which reads the body; r.injector reports its problems
	if build, _ := buildCall(f.Syntax, decl); build == nil {
		return nil, nil, false
	}
	r := newReader(prog)
	in := r.injector(f, decl)
	if in == nil {
		return nil, r.problems.Sorted(), len(r.problems) > 0
	}
	listed, problems = r.listed(in.set)
	return listed, problems, true
}

func (r *reader) listed(s *set) ([]Listed, diag.Problems) {
	if s == nil {
		return nil, r.problems.Sorted()
	}
	var all []Listed
	seen := map[string]bool{}
	for _, l := range s.flatten() {
		if !seen[l.ID] {
			seen[l.ID] = true
			all = append(all, Listed{*l.Provider, l.item.pos, l.in})
		}
	}
	return all, nil
}
