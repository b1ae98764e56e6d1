package doubt

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/gen/flow"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// maxCalls is how many calls deep a check follows a function.
const maxCalls = 3

// CheckBodies is Check for what only the bodies of functions can tell, which take
// too long to read at each generation. It also returns the loans that it has found.
func CheckBodies(prog *load.Program, e Env) (diag.Problems, []Loan) {
	c := &bodyChecker{checker: newChecker(prog, e), functions: map[*types.Func]*function{}}
	var loans []Loan
	for _, n := range c.built() {
		if n.Source != plan.Call && n.Source != plan.Fill {
			continue
		}
		c.checkBorrowed(n)
		c.checkClosesAnother(n)
		c.checkFields(n)
		c.checkTransaction(n)
	}
	c.checkRetries()
	for _, n := range c.g.Nodes {
		loans = append(loans, c.checkLoans(n)...)
	}
	return c.warnings, loans
}

type bodyChecker struct {
	*checker
	functions map[*types.Func]*function
}

// A function is one whose body has been type-checked, as far as it can be.
type function struct {
	*ast.FuncDecl
	*flow.Values
}

// function returns the declaration of obj, or nil if that is no function with a body.
func (c *bodyChecker) function(obj types.Object) *function {
	fn, ok := obj.(*types.Func)
	if !ok || fn == nil {
		return nil
	}
	fn = fn.Origin()
	if f, known := c.functions[fn]; known {
		return f
	}
	c.functions[fn] = nil
	file, node := c.prog.Decl(fn)
	if decl, ok := node.(*ast.FuncDecl); ok && decl.Body != nil {
		_ = file.CheckBody(decl) // it may use what is yet to be generated
		c.functions[fn] = &function{decl, flow.NewValues(c.prog.Info, decl)}
	}
	return c.functions[fn]
}

// ownFunction is function for the user's own code.
func (c *bodyChecker) ownFunction(obj types.Object) *function {
	if obj == nil || !c.prog.IsOwn(obj.Pkg()) {
		return nil
	}
	return c.function(obj)
}

// constructor returns the function that makes n, or nil if it cannot be read.
func (c *bodyChecker) constructor(n *graph.Node) *function {
	if o := origin(n); o != nil {
		return c.ownFunction(o.Object())
	}
	return nil
}

// callee returns the function or the method that e calls, or nil.
func (c *bodyChecker) callee(e ast.Node) types.Object {
	if call, ok := e.(*ast.CallExpr); ok {
		if fn, ok := typeutil.Callee(c.prog.Info, call).(*types.Func); ok {
			return fn
		}
	}
	return nil
}

// An element is what a struct literal gives to one field.
type element struct {
	field types.Object
	value ast.Expr
}

// elements returns those of lit, keyed or not. There are none unless it is a struct.
func (c *bodyChecker) elements(lit *ast.CompositeLit) (all []element) {
	t := c.prog.Info.TypeOf(lit)
	if t == nil {
		return nil
	}
	st, ok := t.Underlying().(*types.Struct)
	if !ok {
		return nil
	}
	for i, e := range lit.Elts {
		pair, isKeyed := e.(*ast.KeyValueExpr)
		switch {
		case isKeyed:
			key, _ := pair.Key.(*ast.Ident)
			if field := c.prog.Info.Uses[key]; field != nil {
				all = append(all, element{field, pair.Value})
			}
		case i < st.NumFields():
			all = append(all, element{st.Field(i), e})
		}
	}
	return all
}

// value follows e through variables and type assertions.
func (f *function) value(e ast.Expr) ast.Expr {
	for {
		e = f.Of(e)
		assertion, ok := e.(*ast.TypeAssertExpr)
		if !ok {
			return e
		}
		e = assertion.X
	}
}

// statements calls visit for each node of f's body outside its function literals.
func (f *function) statements(visit func(ast.Node)) {
	ast.Inspect(f.Body, func(n ast.Node) bool {
		_, isLiteral := n.(*ast.FuncLit)
		if n != nil && !isLiteral {
			visit(n)
		}
		return !isLiteral
	})
}

// results returns the expressions that f may return as its result i.
func (f *function) results(i int) (found []ast.Expr) {
	var named *types.Var
	if names := names(f.Type.Results); i < len(names) {
		named = f.Variable(names[i])
	}
	f.statements(func(n ast.Node) {
		if ret, ok := n.(*ast.ReturnStmt); ok && i < len(ret.Results) {
			found = append(found, f.value(ret.Results[i]))
		}
		for targets, value := range flow.Assignments(n) {
			if named != nil && f.Variable(targets[0]) == named {
				found = append(found, f.value(value))
			}
		}
	})
	return found
}

func names(list *ast.FieldList) (all []*ast.Ident) {
	if list != nil {
		for _, field := range list.List {
			all = append(all, field.Names...)
		}
	}
	return all
}

// argument returns what e, an expression in the constructor f of n, has been given:
// a parameter, or a field of a view. It is nil for anything else.
func (f *function) argument(n *graph.Node, e ast.Expr) *graph.Arg {
	e = f.value(e)
	if sel, ok := e.(*ast.SelectorExpr); ok {
		if view := f.argument(n, sel.X); view != nil {
			if i := slices.IndexFunc(view.Fields, func(a graph.Arg) bool { return a.Field.Name == sel.Sel.Name }); i >= 0 {
				return &view.Fields[i]
			}
		}
		return nil
	}
	v, params := f.Variable(e), names(f.Type.Params)
	i := slices.IndexFunc(params, func(id *ast.Ident) bool { return v != nil && f.Variable(id) == v })
	first := len(n.Args) - len(params) // 1 if the receiver is a component too
	switch {
	case i >= 0 && first >= 0:
		return &n.Args[first+i]
	case first == 1 && v != nil && f.receiver() == v:
		return &n.Args[0]
	}
	return nil
}

func (f *function) receiver() *types.Var {
	if names := names(f.Recv); len(names) == 1 {
		return f.Variable(names[0])
	}
	return nil
}

// component returns the one that an argument hands over, under whichever name, or nil.
func (c *bodyChecker) component(a *graph.Arg) *graph.Node {
	if a == nil || a.Kind != graph.Component {
		return nil
	}
	return c.g.Original(c.g.Subject(c.g.Nodes[a.Node]))
}
