package vet

import (
	"go/ast"
	"go/types"

	"github.com/knot/knot/internal/gen/flow"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// checkDiscard checks the results that the statement or declaration n drops.
func (c *checker) checkDiscard(n ast.Node) {
	switch n := n.(type) {
	case *ast.ExprStmt:
		c.checkResults(n.X, nil)
	case *ast.GoStmt:
		c.checkResults(n.Call, nil)
	case *ast.DeferStmt:
		c.checkResults(n.Call, nil)
	default:
		for targets, value := range flow.Assignments(n) {
			c.checkResults(value, targets)
		}
	}
}

// checkResults checks e, whose results go to targets, or with none nowhere.
func (c *checker) checkResults(e ast.Expr, targets []ast.Expr) {
	expr, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return
	}
	dropped := func(i int) bool {
		if targets == nil {
			return true
		}
		id, ok := targets[i].(*ast.Ident)
		return ok && id.Name == "_"
	}
	switch call := c.call(expr); call.name {
	case "dep.Ref.Set", "dep.Ref.Modify", "dep.Local", "dep.WithRef":
		if dropped(0) {
			c.report(expr, diag.Problem{
				Text: "the context that " + call.name + " returns is discarded, so the call changes nothing",
				Fix:  "keep it, and pass it to the calls that should see the change",
			})
		}
	case "advice.Wrap":
		if targets == nil {
			c.report(expr, diag.Problem{
				Text: "the result of advice.Wrap is discarded, so nothing is advised",
				Fix:  "use the result in place of the component",
			})
		}
	default:
		// One who keeps the error alone expects the build to fail.
		if c.returnsLifecycle(expr) && dropped(1) && (!dropped(0) || dropped(2)) {
			c.report(expr, diag.Problem{
				Text: "the Lifecycle is discarded, so what was built is never run or closed",
				Fix:  "keep it and call its Run or Close; in a test, use envtest.New",
			})
		}
	}
}

// returnsLifecycle reports whether e has the three results of a build.
func (c *checker) returnsLifecycle(e ast.Expr) bool {
	results, _ := c.Info.TypeOf(e).(*types.Tuple)
	return results.Len() == 3 && is(graph.Deref(c.universe.Of(results.At(1).Type())), "env", "Lifecycle")
}
