// Package proxygen writes the typed proxies that package proxy drives, and the
// fakes of interfaces.
package proxygen

import (
	"fmt"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
)

// A callable is an interface, a record or a func type.
type callable struct {
	typ     types.Type
	methods []method // those that the file can declare

	isInterface bool
	sealed      bool // it has other methods too: the unexported ones of another package
}

// A method is a method of an interface, a field of a record, or an unnamed func.
type method struct {
	name string
	sig  *types.Signature
}

// inspect returns t as a callable whose every type f can name.
func inspect(f *gosrc.File, t types.Type) (callable, error) {
	c := callable{typ: t}
	switch u := t.Underlying().(type) {
	case *types.Signature:
		c.methods = []method{{sig: u}}
	case *types.Interface:
		if !u.IsMethodSet() {
			return c, fmt.Errorf("%s is a constraint, which no value has as its type", display(t))
		}
		c.isInterface = true
		for m := range u.Methods() {
			if f.Sees(m) {
				c.methods = append(c.methods, method{m.Name(), m.Signature()})
			} else {
				c.sealed = true
			}
		}
	default:
		if c.methods = recordFields(u); c.methods == nil {
			return c, fmt.Errorf("%s is not a func, a struct of exported funcs or an interface", display(t))
		}
	}
	for _, m := range c.methods {
		if err := f.CheckType(m.sig); err != nil {
			return c, fmt.Errorf("the signature of %s cannot be written: %w", strings.TrimSuffix(display(t)+"."+m.name, "."), err)
		}
	}
	return c, nil
}

// recordFields returns the fields of a record, and nil for any other type.
func recordFields(t types.Type) []method {
	if p, ok := t.(*types.Pointer); ok {
		t = p.Elem().Underlying()
	}
	s, ok := t.(*types.Struct)
	if !ok {
		return nil
	}
	var methods []method
	for field := range s.Fields() {
		sig, ok := field.Type().Underlying().(*types.Signature)
		if !ok || !field.Exported() {
			return nil
		}
		methods = append(methods, method{field.Name(), sig})
	}
	return methods
}

func (c callable) hasMethod(name string) bool {
	for _, m := range c.methods {
		if m.name == name {
			return true
		}
	}
	return false
}

func (m method) hasContext() bool {
	if m.sig.Params().Len() == 0 {
		return false
	}
	t, ok := types.Unalias(m.sig.Params().At(0).Type()).(*types.Named)
	return ok && t.Obj().Name() == "Context" && t.Obj().Pkg().Path() == "context"
}

func (m method) hasError() bool {
	n := m.sig.Results().Len()
	return n > 0 && types.Identical(m.sig.Results().At(n-1).Type(), types.Universe.Lookup("error").Type())
}

// paramNames returns a name for each parameter: the declared one, unless it is
// missing or the body needs it for something else.
func (m method) paramNames(needed ...string) []string {
	taken := nameSet{"_": true}
	for _, name := range needed {
		taken[name] = true
	}
	names := make([]string, m.sig.Params().Len())
	for i := range names {
		if name := m.sig.Params().At(i).Name(); token.IsIdentifier(name) && !taken[name] {
			names[i], taken[name] = name, true
		}
	}
	for i := range names {
		if names[i] != "" {
			continue
		}
		name := "a" + strconv.Itoa(i)
		if i == 0 && m.hasContext() {
			name = "ctx"
		}
		names[i] = taken.take(name)
	}
	return names
}

// A nameSet has the names that are taken in one scope.
type nameSet map[string]bool

// take adds underscores to name until it is free, and takes it.
func (taken nameSet) take(name string) string {
	for taken[name] {
		name += "_"
	}
	taken[name] = true
	return name
}

// signature returns m's with these parameter names and with unnamed results.
func (m method) signature(names []string) *types.Signature {
	var params, results []*types.Var
	for i, name := range names {
		params = append(params, types.NewParam(token.NoPos, nil, name, m.sig.Params().At(i).Type()))
	}
	for r := range m.sig.Results().Variables() {
		results = append(results, types.NewParam(token.NoPos, nil, "", r.Type()))
	}
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), types.NewTuple(results...), m.sig.Variadic())
}

// call returns the expression that calls fn, which has m's signature.
func (m method) call(fn string, args []string) string {
	list := strings.Join(args, ", ")
	if m.sig.Variadic() {
		list += "..."
	}
	return fn + "(" + list + ")"
}

// forward returns the statement that calls fn and returns its results, if any.
func (m method) forward(fn string, args []string) string {
	if m.sig.Results().Len() == 0 {
		return m.call(fn, args)
	}
	return "return " + m.call(fn, args)
}

// display returns t on one line, for a message or a comment.
func display(t types.Type) string {
	return types.TypeString(t, (*types.Package).Name)
}

// A writer spells types, and keeps the first error so that its callers need not.
type writer struct {
	*gosrc.File
	err error
}

func (w *writer) spell(t types.Type) string {
	text, err := w.Type(t)
	if w.err == nil {
		w.err = err
	}
	return text
}

// header returns what follows the name in the declaration of a method.
func (w *writer) header(sig *types.Signature) string {
	return strings.TrimPrefix(w.spell(sig), "func")
}

// checkPredeclared reports a predeclared name that f's package hides.
func checkPredeclared(f *gosrc.File, names ...string) error {
	for _, name := range names {
		if err := f.CheckObject(types.Universe.Lookup(name)); err != nil {
			return err
		}
	}
	return nil
}
