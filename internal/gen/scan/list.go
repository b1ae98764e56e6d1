package scan

import (
	"go/ast"
	"go/types"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/model/graph"
)

// A List is a variable that a use= names.
type List struct {
	Var *types.Var
	// IsOption says that it is an env.Option, whose functions a running program can
	// see. A wire set keeps none.
	IsOption bool
	// Functions are those of an option, in the order in which it lists them.
	Functions []Listed
	// Includes has the variables that an option is made from, itself among them.
	Includes []*types.Var
}

// A Listed is one function of a list.
type Listed struct {
	Option string // Provide, Override or Decorate
	Field  string // from env.At

	callee callee
	in     *types.Package // whose variable lists it
}

// Expr returns the function as a value that equals the one in the list, while
// pkg is being initialized. It reports whether f, a file of pkg, can write one.
func (l Listed) Expr(f *gosrc.File, pkg *types.Package) (string, bool) {
	// The init functions of another package have run, and may have set its variables.
	if l.callee.readsVariable() && l.in.Path() != pkg.Path() {
		return "", false
	}
	text, err := l.callee.spell(f)
	return text, err == nil
}

// An aimedCall is a call of env.Provide, Override or Decorate, with the field of
// the env.At around it.
type aimedCall struct {
	syntax        *ast.CallExpr
	in            *types.Var
	option, field string
	providers     []*graph.Provider
}

// list reads v by itself. Whoever uses it reports its problems.
func (s *Scanner) list(m mention, v *types.Var) List {
	list := List{Var: v, IsOption: isOption(v.Type())}
	if !list.IsOption {
		return list
	}
	r := s.newListReader("")
	r.variable(m, v, "")
	for included := range r.done {
		list.Includes = append(list.Includes, included.v)
	}
	type visit struct {
		call  *ast.CallExpr
		field string
	}
	seen := map[visit]bool{}
	for _, call := range r.calls {
		if seen[visit{call.syntax, call.field}] {
			continue
		}
		seen[visit{call.syntax, call.field}] = true
		for _, p := range call.providers {
			list.Functions = append(list.Functions, Listed{call.option, call.field, p.Origin.(*Origin).callee, call.in.Pkg()})
		}
	}
	return list
}

func isOption(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == "Option" && named.Obj().Pkg().Path() == graph.Module+"/env"
}
