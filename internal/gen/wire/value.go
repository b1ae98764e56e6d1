package wire

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/load"
)

func (r *reader) value(f *load.File, call *ast.CallExpr) []item {
	e := call.Args[0]
	t := r.valueType("wire.Value", e)
	if t == nil || !r.plain(f, e) {
		return nil
	}
	if types.IsInterface(t) {
		r.report(e.Pos(), "write wire.InterfaceValue(new("+types.TypeString(t, f.Qualifier)+"), "+types.ExprString(e)+")",
			"wire.Value cannot provide the interface type %s", short(t))
		return nil
	}
	return r.valueItem("wire.Value", f, call, e, t)
}

// interfaceValue takes any expression, calls included, as wire does.
func (r *reader) interfaceValue(f *load.File, call *ast.CallExpr) []item {
	e := call.Args[1]
	iface, t := r.interfaceArg("wire.InterfaceValue", call.Args[0]), r.valueType("wire.InterfaceValue", e)
	if iface == nil || t == nil || !r.implements("wire.InterfaceValue", call.Pos(), t, iface) {
		return nil
	}
	for n := range ast.Preorder(e) {
		if _, ok := n.(*ast.FuncLit); ok { // its body may not have been checked yet
			if _, problems := f.Check(e); !r.sound(problems) {
				return nil
			}
			break
		}
	}
	return r.valueItem("wire.InterfaceValue", f, call, e, iface)
}

func (r *reader) valueItem(marker string, f *load.File, call *ast.CallExpr, e ast.Expr, result types.Type) []item {
	pos := r.prog.Pos(call.Pos())
	return r.item(&Provider{
		Kind: Value, ID: "value " + pos.String(), Name: marker + "(" + types.ExprString(e) + ")", Pos: pos,
		Result: result, value: excerpt{r.prog, f, e},
	})
}

// valueType returns the type that a variable initialized with e has.
func (r *reader) valueType(marker string, e ast.Expr) types.Type {
	tv := r.prog.Info.Types[e]
	if tv.IsNil() {
		r.report(e.Pos(), "give it a type, as in (*T)(nil)", "%s cannot take an untyped nil", marker)
		return nil
	}
	if !spoiled(tv.Type) {
		return types.Default(tv.Type)
	}
	// Something that e names has an error in its declaration.
	sound := true
	for n := range ast.Preorder(e) {
		if id, ok := n.(*ast.Ident); ok && r.prog.Info.Uses[id] != nil {
			sound = r.sound(r.prog.Problems(r.prog.Info.Uses[id])) && sound
		}
	}
	if sound {
		r.known(r.prog.Pos(e.Pos()), marker, types.Typ[types.Invalid])
	}
	return nil
}

// plain reports whether e is of the kind that wire.Value takes: one that does
// nothing when it is evaluated, and spells out no fields or parameters.
func (r *reader) plain(f *load.File, e ast.Expr) bool {
	const useFunc, useName = "provide it from a function", "declare the type, and use its name"
	for n := range ast.Preorder(e) {
		var what, fix string
		switch n := n.(type) {
		case *ast.CallExpr:
			if _, ok := r.prog.Info.TypeOf(n.Fun).(*types.Signature); ok && !r.isNew(n) {
				what, fix = "calls "+types.ExprString(n.Fun), useFunc
			} else if r.isNew(n) && !r.prog.Info.Types[n.Args[0]].IsType() && !f.Allows("go1.26") {
				what, fix = "gives new a value, which needs Go 1.26", "raise the go line of go.mod, or "+useFunc
			}
		case *ast.UnaryExpr:
			if n.Op == token.ARROW {
				what, fix = "receives from a channel", useFunc
			}
		case *ast.FuncLit:
			what, fix = "holds a function literal", useFunc
		case *ast.FuncType, *ast.StructType, *ast.InterfaceType:
			what, fix = "spells out the type "+types.ExprString(n.(ast.Expr)), useName
		case *ast.Ellipsis:
			what, fix = "leaves out the length of an array", "write the length"
		}
		if what != "" {
			r.report(n.Pos(), fix, "the expression in wire.Value %s", what)
			return false
		}
	}
	return true
}

// isNew reports whether call is one of the built-in new, which like &T{} only makes a variable.
func (r *reader) isNew(call *ast.CallExpr) bool {
	builtin, ok := r.prog.Info.Uses[lastName(call.Fun)].(*types.Builtin)
	return ok && builtin.Name() == "new"
}

// hasContents reports whether the pointer e, which is to name a type, may point to
// more than a zero value.
func (r *reader) hasContents(e ast.Expr) bool {
	_, node := r.prog.Decl(r.prog.Info.Uses[r.name(e)])
	if spec, isVariable := node.(*ast.ValueSpec); isVariable {
		return slices.ContainsFunc(spec.Values, func(value ast.Expr) bool { return !r.isZero(value) })
	}
	return !r.isZero(e)
}

// isZero reports whether e is nil, T{}, or a pointer to a zero value.
func (r *reader) isZero(e ast.Expr) bool {
	info := r.prog.Info
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		return r.isZero(e.X)
	case *ast.CompositeLit:
		return len(e.Elts) == 0
	case *ast.CallExpr:
		if r.isNew(e) || info.Types[e.Fun].IsType() {
			return info.Types[e.Args[0]].IsType() || r.isZero(e.Args[0])
		}
	case *ast.Ident:
		return e.Name == "nil"
	}
	return false
}
