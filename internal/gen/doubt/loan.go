package doubt

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/flow"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts transactions and other loans that do not hold.

// A Loan is advice that lends a value to a local field. Each name is a field's path.
type Loan struct {
	Advice, Local string
	Advised       []string // empty for a component that has no field
}

// Lends reports whether fn is a function of knot that makes advice which lends a
// value of its first type argument.
func Lends(fn types.Object) bool {
	return isKnotFunc(fn, "advice", "Lease") || makesTransactions(fn)
}

func makesTransactions(fn types.Object) bool {
	return isKnotFunc(fn, "advice/sqltx", "Advice", "Nested") || isKnotFunc(fn, "advice/pgxtx", "Advice", "Nested")
}

// isKnotFunc reports whether fn has one of these names in a package of knot.
func isKnotFunc(fn types.Object, pkg string, names ...string) bool {
	return fn != nil && fn.Pkg() != nil && fn.Pkg().Path() == graph.Module+"/"+pkg && slices.Contains(names, fn.Name())
}

// checkLoans doubts what n lends, if it is advice, and returns the loans that hold.
func (c *bodyChecker) checkLoans(n *graph.Node) (loans []Loan) {
	if !graph.IsAdvice(n.Type) {
		return nil
	}
	var advised []*graph.Node
	for _, m := range c.built() {
		if slices.ContainsFunc(m.Advice, func(l plan.Layer) bool { return l.Step == n.Index && !l.Inherited }) {
			advised = append(advised, c.g.Subject(m))
		}
	}
	if len(advised) == 0 {
		return nil
	}
	source := c.env.Origin(n)
	if source == nil {
		return nil
	}
	for _, t := range c.lent(source.Object(), source.TypeArgs(), 0) {
		isT := func(m *graph.Node) bool { return m.Place != nil && types.Identical(gotype.Types(m.Type), t) }
		isLocal := func(m *graph.Node) bool { return isT(m) && m.Tags().Local }
		if i := slices.IndexFunc(c.g.Nodes, isLocal); i >= 0 {
			loans = append(loans, newLoan(n, c.g.Nodes[i], advised))
			continue
		}
		inNested := func(m *graph.Node) bool {
			nested := nestedLayout(m)
			return nested != nil && slices.ContainsFunc(nested.Nodes, isLocal)
		}
		if slices.ContainsFunc(c.g.Nodes, inNested) {
			continue
		}
		name := types.TypeString(t, (*types.Package).Name)
		fix := fix{text: "add a field of type " + name + ` tagged dep:"local"`}
		if i := slices.IndexFunc(c.g.Nodes, isT); i >= 0 && c.isOwn(c.g.Nodes[i].Pos()) {
			field := c.g.Nodes[i]
			fix.text, fix.change = "tag "+field.Name+` dep:"local"`, &diag.Change{At: field.Pos(), New: "local"}
		}
		at := n
		if n.Level() > 0 { // its line serves the parent's other children too
			at = advised[0]
		}
		c.warn(at, fix, "the advice %s lends a %s, and no local field of %s has that type, so its calls get no loan and no transaction", n.Name, name, c.g.Name)
	}
	return loans
}

func newLoan(advice, local *graph.Node, advised []*graph.Node) Loan {
	loan := Loan{Advice: advice.Place.String(), Local: local.Place.String()}
	for _, n := range advised {
		if n.Place != nil {
			loan.Advised = append(loan.Advised, n.Place.String())
		} else {
			loan.Advised = append(loan.Advised, "")
		}
	}
	return loan
}

// lent returns the types that the advice from a call of fn lends, as far as can be told.
func (c *bodyChecker) lent(fn types.Object, typeArgs []types.Type, depth int) (lent []types.Type) {
	if Lends(fn) && len(typeArgs) > 0 {
		return typeArgs[:1]
	}
	f := c.ownFunction(fn)
	if f == nil || depth == maxCalls {
		return nil
	}
	for node := range ast.Preorder(f.Body) {
		id, ok := node.(*ast.Ident)
		if !ok {
			continue
		}
		var args []types.Type
		for arg := range c.prog.Info.Instances[id].TypeArgs.Types() {
			if param, isParam := arg.(*types.TypeParam); isParam && param.Index() < len(typeArgs) {
				arg = typeArgs[param.Index()]
			}
			args = append(args, arg)
		}
		called, ok := c.prog.Info.Uses[id].(*types.Func)
		if !ok || !returnsAdvice(called) {
			continue
		}
		for _, t := range c.lent(called, args, depth+1) {
			_, isParam := t.(*types.TypeParam)
			if !isParam && !slices.ContainsFunc(lent, func(other types.Type) bool { return types.Identical(other, t) }) {
				lent = append(lent, t)
			}
		}
	}
	return lent
}

func returnsAdvice(fn *types.Func) bool {
	results := fn.Signature().Results()
	return results.Len() > 0 && isNamed(results.At(0).Type(), graph.Module+"/advice", "Advice")
}

// isNamed reports whether t is, or points to, the type with that name.
func isNamed(t types.Type, pkg, name string) bool {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Name() == name && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == pkg
}

// checkTransaction doubts a transaction that outlives a constructor and has its
// context, which ends just before the component is closed.
func (c *bodyChecker) checkTransaction(n *graph.Node) {
	f := c.constructor(n)
	if f == nil || !n.Context || n.Provider.Kind != graph.Builds || commits(f) {
		return
	}
	f.statements(func(node ast.Node) {
		call, ok := node.(*ast.CallExpr)
		if ok && beginsTransaction(c.callee(call)) && len(call.Args) > 0 && c.endsWithBuildContext(f, n, call.Args[0]) {
			c.warn(n, fix{text: "pass it context.WithoutCancel(ctx)"},
				"the constructor's context ends before it is closed, and database/sql then rolls back the transaction of %s",
				diag.At(c.callee(call).Name(), c.prog.Pos(call.Pos())))
		}
	})
}

// beginsTransaction reports whether fn is the BeginTx of database/sql, or wraps it.
func beginsTransaction(fn types.Object) bool {
	if fn == nil || !strings.HasPrefix(fn.Name(), "BeginTx") {
		return false
	}
	results := fn.Type().(*types.Signature).Results()
	if results.Len() == 0 {
		return false
	}
	commit, _, _ := types.LookupFieldOrMethod(results.At(0).Type(), true, nil, "Commit")
	return commit != nil && commit.Pkg() != nil && commit.Pkg().Path() == "database/sql"
}

// commits reports whether f may end a transaction before it returns.
func commits(f *function) bool {
	found := false
	calls := func(n ast.Node, name string) bool {
		call, ok := n.(*ast.CallExpr)
		if !ok {
			return false
		}
		sel, ok := call.Fun.(*ast.SelectorExpr)
		return ok && sel.Sel.Name == name
	}
	f.statements(func(n ast.Node) {
		found = found || calls(n, "Commit")
		if deferred, ok := n.(*ast.DeferStmt); ok {
			found = found || calls(deferred.Call, "Rollback")
			for inner := range ast.Preorder(deferred) {
				found = found || calls(inner, "Commit")
			}
		}
	})
	return found
}

// endsWithBuildContext reports whether e is the context that the constructor is
// given, or one that ends with it.
func (c *bodyChecker) endsWithBuildContext(f *function, n *graph.Node, e ast.Expr) bool {
	e = f.value(e)
	if fn := c.callee(e); fn != nil {
		derives := fn.Pkg() != nil && fn.Pkg().Path() == "context" && strings.HasPrefix(fn.Name(), "With") && fn.Name() != "WithoutCancel"
		args := e.(*ast.CallExpr).Args
		return derives && len(args) > 0 && c.endsWithBuildContext(f, n, args[0])
	}
	a := f.argument(n, e)
	return a != nil && a.Kind == graph.BuildContext && !c.isDetached(f, f.Variable(e))
}

// isDetached reports whether f gives the variable a context that need not end with its first.
func (c *bodyChecker) isDetached(f *function, v *types.Var) bool {
	detached := false
	f.statements(func(n ast.Node) {
		for targets, value := range flow.Assignments(n) {
			if v == nil || f.Variable(targets[0]) != v {
				continue
			}
			call, ok := value.(*ast.CallExpr)
			derived := ok && len(call.Args) > 0 && f.Variable(call.Args[0]) == v && c.callee(call) != nil && c.callee(call).Name() != "WithoutCancel"
			detached = detached || !derived
		}
	})
	return detached
}
