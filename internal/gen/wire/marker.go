package wire

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/model/diag"
)

// marker reads a call of the function of package wire that has this name. The
// call has been type-checked, so it has the arguments that the function takes.
func (r *reader) marker(f *load.File, name string, call *ast.CallExpr) []item {
	if !r.spelledOut(call) {
		return nil
	}
	switch name {
	case "NewSet":
		return r.newSet(f, call)
	case "Bind":
		return r.bind(call)
	case "Value":
		return r.value(f, call)
	case "InterfaceValue":
		return r.interfaceValue(f, call)
	case "Struct":
		return r.structure(f, call)
	case "FieldsOf":
		return r.fieldsOf(call)
	}
	r.report(call.Pos(), "use wire.NewSet to group providers", "wire.%s cannot be listed as a provider", name)
	return nil
}

// spelledOut reports whether each argument of call is one expression.
func (r *reader) spelledOut(call *ast.CallExpr) bool {
	for i, arg := range call.Args {
		if _, several := r.prog.Info.TypeOf(arg).(*types.Tuple); several || call.Ellipsis.IsValid() && i == len(call.Args)-1 {
			r.report(arg.Pos(), "write them out one by one", "the arguments of %s cannot come from %s", types.ExprString(call.Fun), types.ExprString(arg))
			return false
		}
	}
	return true
}

// pointee returns T for an argument such as new(T), if T is a known type that
// accept accepts. Otherwise it reports that the argument should be want.
func (r *reader) pointee(marker string, arg ast.Expr, want string, accept func(types.Type) bool) types.Type {
	t := r.prog.Info.TypeOf(arg)
	if t == nil {
		t = types.Typ[types.Invalid]
	}
	if !r.known(r.prog.Pos(arg.Pos()), marker, t) {
		return nil
	}
	if ptr, ok := types.Unalias(t).(*types.Pointer); ok && accept(ptr.Elem()) {
		return ptr.Elem()
	}
	r.report(arg.Pos(), "write "+want, "%s cannot take %s as this argument", marker, types.ExprString(arg))
	return nil
}

func (r *reader) interfaceArg(marker string, arg ast.Expr) types.Type {
	return r.pointee(marker, arg, "new(I), where I is an interface type", types.IsInterface)
}

// implements reports whether t may be provided as iface, or else why not.
func (r *reader) implements(marker string, pos token.Pos, t, iface types.Type) bool {
	methods := iface.Underlying().(*types.Interface)
	method, mismatch := types.MissingMethod(t, methods, true)
	if method == nil {
		return true
	}
	if !r.sound(slices.Concat(r.declarationProblems(t), r.declarationProblems(iface))) {
		return false
	}
	reason, fix := "it lacks the method "+method.Name(), "add "+method.Name()+strings.TrimPrefix(short(method.Type()), "func")
	if types.Implements(types.NewPointer(t), methods) {
		reason, fix = "its method "+method.Name()+" has a pointer receiver", "use *"+short(t)
	} else if mismatch {
		reason, fix = "its method "+method.Name()+" has another signature", "make it a "+short(method.Type())
	}
	r.report(pos, fix, "%s: %s does not implement %s: %s", marker, short(t), short(iface), reason)
	return false
}

func (r *reader) bind(call *ast.CallExpr) []item {
	iface := r.interfaceArg("wire.Bind", call.Args[0])
	to := r.pointee("wire.Bind", call.Args[1], "new(T), where T implements the interface", func(types.Type) bool { return true })
	if iface == nil || to == nil || !r.implements("wire.Bind", call.Pos(), to, iface) {
		return nil
	}
	if types.Identical(iface, to) {
		r.report(call.Pos(), "name a type that implements it, or remove the binding", "wire.Bind binds %s to itself", short(iface))
		return nil
	}
	return r.item(&Provider{
		Kind: Bind, ID: "bind " + long(iface) + " " + long(to), Pos: r.prog.Pos(call.Pos()),
		Name:   "wire.Bind(" + short(iface) + ", " + short(to) + ")",
		Params: []types.Type{to}, Result: iface,
	})
}

func isStruct(t types.Type) bool {
	_, ok := t.Underlying().(*types.Struct)
	return ok
}

func fieldsOf(t types.Type) []*types.Var {
	return slices.Collect(t.Underlying().(*types.Struct).Fields())
}

// prevented reports whether field i of the struct t is tagged wire:"-".
func prevented(t types.Type, i int) bool {
	return reflect.StructTag(t.Underlying().(*types.Struct).Tag(i)).Get("wire") == "-"
}

func (r *reader) structure(f *load.File, call *ast.CallExpr) []item {
	t := r.pointee("wire.Struct", call.Args[0], "new(T), where T is a struct type; that provides both T and *T", isStruct)
	if t == nil {
		return nil
	}
	if r.hasContents(call.Args[0]) {
		r.report(call.Args[0].Pos(), "write new("+types.TypeString(t, f.Qualifier)+"), or write a function that sets the other fields too",
			"wire.Struct takes only the type from its first argument, so this value would be lost")
		return nil
	}
	names := call.Args[1:]
	if len(names) != 1 || literal(names[0]) != `"*"` {
		fields, ok := r.namedFields("wire.Struct", t, names)
		if !ok {
			return nil
		}
		return r.filled(call.Pos(), t, fields)
	}
	var fields []*types.Var
	for i, field := range fieldsOf(t) {
		if !prevented(t, i) {
			fields = append(fields, field)
		}
	}
	return r.filled(call.Pos(), t, fields)
}

// structLiteral reads the old form of wire.Struct, T{}, which pays no heed to tags.
func (r *reader) structLiteral(lit *ast.CompositeLit) []item {
	t := r.prog.Info.TypeOf(lit)
	if t == nil || !isStruct(t) || r.name(lit.Type) == nil {
		r.report(lit.Pos(), "wrap it in wire.Value", "%s is not a provider", types.ExprString(lit))
		return nil
	}
	return r.filled(lit.Pos(), t, fieldsOf(t))
}

// filled returns the providers of the struct t and of a pointer to it.
func (r *reader) filled(pos token.Pos, t types.Type, fields []*types.Var) []item {
	id := []string{"struct", long(t)}
	p := Provider{Kind: Struct, Name: "wire.Struct(" + short(t) + ")", Pos: r.prog.Pos(pos), Result: t}
	for _, f := range fields {
		if f.Name() == "_" {
			continue
		}
		if !r.knownField(t, f) {
			return nil
		}
		id = append(id, f.Name())
		p.fields, p.Params = append(p.fields, f), append(p.Params, f.Type())
	}
	p.ID = strings.Join(id, " ")
	return r.item(&p, p.pointer())
}

// knownField reports the errors in the struct t if they spoil its field f. The
// other fields may be as broken as they like.
func (r *reader) knownField(t types.Type, f *types.Var) bool {
	return !spoiled(f.Type()) || r.sound(r.declarationProblems(t))
}

// pointer returns the provider of the address of what p provides.
func (p Provider) pointer() *Provider {
	p.ID, p.Result, p.address = "&"+p.ID, types.NewPointer(p.Result), true
	return &p
}

func (r *reader) fieldsOf(call *ast.CallExpr) []item {
	var t types.Type
	var indirect bool
	parent := r.pointee("wire.FieldsOf", call.Args[0], "new(T) or new(*T), where T is a struct type", func(elem types.Type) bool {
		t = elem
		if ptr, ok := elem.Underlying().(*types.Pointer); ok {
			t, indirect = ptr.Elem(), true
		}
		return isStruct(t)
	})
	if parent == nil {
		return nil
	}
	if len(call.Args) == 1 {
		r.report(call.Pos(), "name the fields to provide, after the type", "wire.FieldsOf names no field of %s", short(t))
		return nil
	}
	fields, ok := r.namedFields("wire.FieldsOf", t, call.Args[1:])
	if !ok {
		return nil
	}
	var items []item
	for _, f := range fields {
		p := &Provider{
			Kind: Field, ID: "field " + long(parent) + " " + f.Name(), Pos: r.prog.Pos(call.Pos()),
			Name:   fmt.Sprintf("wire.FieldsOf(%s, %q)", short(parent), f.Name()),
			Params: []types.Type{parent}, Result: f.Type(), fields: []*types.Var{f},
		}
		providers := []*Provider{p}
		if indirect {
			providers = append(providers, p.pointer())
		}
		if !r.knownField(t, f) || r.item(providers...) == nil {
			return nil
		}
		items = append(items, item{providers: providers})
	}
	return items
}

// literal returns the text of e if it is a basic literal.
func literal(e ast.Expr) string {
	if lit, ok := e.(*ast.BasicLit); ok {
		return lit.Value
	}
	return ""
}

// namedFields returns the fields of the struct t that names name. As in wire,
// case does not count, and the first match wins.
func (r *reader) namedFields(marker string, t types.Type, names []ast.Expr) (fields []*types.Var, ok bool) {
	all := fieldsOf(t)
	for _, e := range names {
		name := literal(e)
		i := slices.IndexFunc(all, func(f *types.Var) bool { return strings.EqualFold(strconv.Quote(f.Name()), name) })
		if strings.HasPrefix(name, `"`) {
			named := FieldName{Pos: r.prog.Pos(e.Pos()), Struct: t}
			if i >= 0 {
				named.Field = all[i]
			}
			r.named = append(r.named, named)
		}
		switch {
		case !strings.HasPrefix(name, `"`):
			r.report(e.Pos(), "write the name itself, in double quotes", "%s cannot take %s as the name of a field", marker, types.ExprString(e))
		case i < 0:
			p := r.report(e.Pos(), fieldChoice(all), "%s: %s has no field %s", marker, short(t), name)
			_, p.Change = diag.Respell(strings.Trim(name, `"`), fieldNames(all))
		case prevented(t, i):
			r.report(e.Pos(), "remove the name or the tag", "%s: the field %s of %s is tagged wire:\"-\"", marker, all[i].Name(), short(t))
		default:
			fields = append(fields, all[i])
		}
	}
	return fields, len(fields) == len(names)
}

func fieldChoice(fields []*types.Var) string {
	if len(fields) == 0 {
		return "remove the name"
	}
	return "name one of " + strings.Join(fieldNames(fields), ", ")
}

func fieldNames(fields []*types.Var) []string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.Name()
	}
	return names
}
