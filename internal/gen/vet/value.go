package vet

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
)

// assignments yields each expression that n assigns, with its targets: several
// if it is a call with several results.
func assignments(n ast.Node) iter.Seq2[[]ast.Expr, ast.Expr] {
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

// valueOf follows e through the variables that keep the value they were
// declared with.
func (c *checker) valueOf(e ast.Expr) ast.Expr {
	if c.values == nil {
		c.values = c.constantVariables()
	}
	for {
		e = ast.Unparen(e)
		value := c.values[c.variable(e)]
		if value == nil {
			return e
		}
		e = value // it ends: Go allows no cycle of declarations
	}
}

func (c *checker) variable(e ast.Expr) *types.Var {
	id, _ := ast.Unparen(e).(*ast.Ident)
	v, _ := c.Info.ObjectOf(id).(*types.Var)
	return v
}

// constantVariables returns the initial values of the variables that nothing
// in the package assigns to again, whole or by index, or takes the address of.
func (c *checker) constantVariables() map[*types.Var]ast.Expr {
	values := map[*types.Var]ast.Expr{}
	changed := []*types.Var{nil}
	change := func(e ast.Expr) {
		if index, ok := ast.Unparen(e).(*ast.IndexExpr); ok {
			e = index.X
		}
		changed = append(changed, c.variable(e))
	}
	for _, file := range c.Files {
		for n := range ast.Preorder(file) {
			switch n := n.(type) {
			case *ast.UnaryExpr:
				if n.Op == token.AND {
					change(n.X)
				}
			case *ast.RangeStmt:
				change(n.Key)
				change(n.Value)
			}
			for targets, value := range assignments(n) {
				for _, target := range targets {
					if id, ok := target.(*ast.Ident); ok && len(targets) == 1 && c.Info.Defs[id] != nil {
						values[c.variable(id)] = value
					} else {
						change(target)
					}
				}
			}
		}
	}
	for _, v := range changed {
		delete(values, v)
	}
	return values
}
