package vet

import (
	"go/ast"
	"go/types"
	"path/filepath"

	"github.com/knot/knot/internal/gen/emit"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// isFake reports whether t is, or points to, a fake: no other struct that depgen
// declares is ever in a user's hands.
func (c *checker) isFake(t graph.Type) bool {
	named, ok := types.Unalias(gotype.Types(graph.Deref(t))).(*types.Named)
	if !ok || graph.Deref(t).Kind() != graph.Struct {
		return false
	}
	name := filepath.Base(c.pos(named.Obj().Pos()).File)
	if named.Obj().Pkg() != c.Types {
		return emit.IsOutputName(name)
	}
	for _, file := range c.Files {
		if file.FileStart <= named.Obj().Pos() && named.Obj().Pos() < file.FileEnd {
			return emit.IsOutputName(name) && ast.IsGenerated(file)
		}
	}
	return false
}

// reportWrappedFake reports an advice.Wrap whose type argument is a fake's own type.
func (c *checker) reportWrappedFake(call call) {
	fix := "give advice.Wrap the interface that it fakes as a type argument"
	if iface := c.faked(call.arg); iface != "" {
		fix = "name the interface that it fakes, as in advice.Wrap[" + iface + "](…)"
	}
	if !graph.Callable(call.arg) {
		c.report(call.CallExpr, diag.Problem{Text: "advice.Wrap will panic: " + call.arg.String() + " is the fake's own type", Fix: fix})
		return
	}
	c.warn(call.CallExpr, false, diag.Problem{
		Text: "advice.Wrap takes the fake " + call.arg.String() + " for a record, so its advice sees methods whose names end in Func", Fix: fix,
	})
}

// faked returns the name of the interface that the package asserts fake to implement, or "".
func (c *checker) faked(fake graph.Type) string {
	for _, file := range c.Files {
		for n := range ast.Preorder(file) {
			spec, ok := n.(*ast.ValueSpec)
			if ok && spec.Type != nil && len(spec.Values) == 1 && ast.IsGenerated(file) && types.Identical(c.Info.TypeOf(spec.Values[0]), gotype.Types(fake)) {
				return types.ExprString(spec.Type)
			}
		}
	}
	return ""
}
