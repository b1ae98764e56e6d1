// Package flow follows expressions through variables that are assigned once.
package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
)

// Assignments yields each expression that n assigns, with its targets: several
// if it is a call with several results.
func Assignments(n ast.Node) iter.Seq2[[]ast.Expr, ast.Expr] {
	return func(yield func([]ast.Expr, ast.Expr) bool) {
		var targets, values []ast.Expr
		switch n := n.(type) {
		case *ast.AssignStmt:
			targets, values = n.Lhs, n.Rhs
		case *ast.ValueSpec:
			values = n.Values
			for _, name := range n.Names {
				targets = append(targets, name)
			}
		}
		if len(values) > 1 && len(values) != len(targets) {
			return // it does not compile
		}
		for i, value := range values {
			to := targets
			if len(values) > 1 {
				to = targets[i : i+1]
			}
			if !yield(to, value) {
				return
			}
		}
	}
}

// Values knows the variables that keep the value they were declared with. The first
// of several that one call declares has that call for its value.
type Values struct {
	info    *types.Info
	initial map[*types.Var]ast.Expr
	changed map[*types.Var]bool
}

// NewValues finds the variables that nothing in code assigns to again, whole or by
// index, or takes the address of.
func NewValues[N ast.Node](info *types.Info, code ...N) *Values {
	v := &Values{info: info, initial: map[*types.Var]ast.Expr{}, changed: map[*types.Var]bool{}}
	for _, root := range code {
		for n := range ast.Preorder(root) {
			v.add(n)
		}
	}
	return v
}

func (v *Values) add(n ast.Node) {
	switch n := n.(type) {
	case *ast.UnaryExpr:
		if n.Op == token.AND {
			v.change(n.X)
		}
	case *ast.RangeStmt:
		v.change(n.Key)
		v.change(n.Value)
	}
	for targets, value := range Assignments(n) {
		for i, target := range targets {
			if id, ok := target.(*ast.Ident); ok && i == 0 && v.info.Defs[id] != nil {
				v.initial[v.Variable(id)] = value
			} else {
				v.change(target)
			}
		}
	}
}

func (v *Values) change(e ast.Expr) {
	if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok {
		e = index.X
	}
	v.changed[v.Variable(e)] = true
}

// Of follows e through such variables.
func (v *Values) Of(e ast.Expr) ast.Expr {
	for range len(v.initial) { // more steps would be a cycle
		variable := v.Variable(e)
		if variable == nil || v.initial[variable] == nil || v.changed[variable] {
			break
		}
		e = v.initial[variable]
	}
	return ast.Unparen(e)
}

// Variable returns the variable that e names, or nil.
func (v *Values) Variable(e ast.Expr) *types.Var {
	id, _ := ast.Unparen(e).(*ast.Ident)
	variable, _ := v.info.ObjectOf(id).(*types.Var)
	return variable
}
