package wire

import (
	"fmt"
	"go/ast"
	"go/types"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// A Kind says how a Provider makes its result.
type Kind int

// The kinds of provider.
const (
	Func   Kind = iota // calls a function
	Bind               // hands on its one parameter as an interface
	Value              // evaluates an expression
	Struct             // fills a struct with its parameters
	Field              // selects a field of its one parameter
)

// A Provider is one way to make one type. What gives both T and *T, as
// wire.Struct does, is two providers.
type Provider struct {
	Kind Kind
	// ID is the same for providers that do the same, wherever they are listed.
	ID   string
	Name string   // for messages: "store.Open", "wire.Struct(app.Server)"
	Pos  diag.Pos // of the function, or of the call to package wire

	Params []types.Type // a variadic one has its slice type
	Result types.Type

	// Func is the function of a Func, and Signature its type once instantiated.
	// Only the first of its results has been judged.
	Func      *types.Func
	Signature *types.Signature
	TypeArgs  *types.TypeList
	// Receiver is set if Func is a method. It is then the first parameter.
	Receiver types.Type

	fields  []*types.Var // that a Struct sets, or the one that a Field selects
	address bool         // the result points to the struct or the field
	value   excerpt
}

// Variadic reports whether the last parameter may go without an argument.
func (p Provider) Variadic() bool { return p.Kind == Func && p.Signature.Variadic() }

// A Speller says how the file that is being written refers to things.
type Speller struct {
	Type   func(types.Type) string
	Object func(types.Object) string              // one declared at package level
	Struct func(t string, fields []string) string // a literal, whose fields are "Name: value"
}

// Expr returns the Go expression that makes the result from args, one for each
// parameter. That of a variadic parameter ends in "...", or is left out. The first
// argument of a Field or a method must be an operand or a primary expression.
func (p Provider) Expr(args []string, spell Speller) string {
	var b strings.Builder
	if p.address {
		b.WriteString("&")
	}
	switch p.Kind {
	case Func:
		if p.Receiver != nil {
			b.WriteString(args[0] + "." + p.Func.Name() + typeList(p.TypeArgs, spell.Type) + "(" + strings.Join(args[1:], ", ") + ")")
		} else {
			b.WriteString(spell.Object(p.Func) + typeList(p.TypeArgs, spell.Type) + "(" + strings.Join(args, ", ") + ")")
		}
	case Bind:
		b.WriteString(args[0])
	case Value:
		b.WriteString(p.value.text(spell.Object, nil))
	case Struct:
		fields := make([]string, len(p.fields))
		t := spell.Type(p.structType())
		for i, f := range p.fields {
			fields[i] = f.Name() + ": " + args[i]
		}
		b.WriteString(spell.Struct(t, fields))
	case Field:
		b.WriteString(args[0] + "." + p.fields[0].Name())
	}
	return b.String()
}

func (p Provider) structType() types.Type {
	if p.address {
		return p.Result.(*types.Pointer).Elem()
	}
	return p.Result
}

func (p Provider) valueExpr() ast.Expr { return p.value.node.(ast.Expr) }

// asker names the place where p asks for its parameter i.
func (p Provider) asker(i int) string {
	name := diag.At(p.Name, p.Pos)
	switch p.Kind {
	case Func:
		return fmt.Sprintf("parameter %d of %s", i+1, name)
	case Struct:
		return fmt.Sprintf("field %s of %s", p.fields[i].Name(), name)
	}
	return name
}

// typeList returns "[A, B]", or "" for an empty list.
func typeList(list *types.TypeList, spell func(types.Type) string) string {
	var texts []string
	for t := range list.Types() {
		texts = append(texts, spell(t))
	}
	if texts == nil {
		return ""
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// short spells a type for a message.
func short(t types.Type) string { return types.TypeString(t, (*types.Package).Name) }

// long spells a type so that no other is spelt alike.
func long(t types.Type) string { return types.TypeString(types.Unalias(t), nil) }
