package proxygen

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gosrc"
)

// Fake writes a struct called name whose pointer implements the interface t by
// calling a func field for each method: GetFunc for Get, with an underscore
// added for as long as that name is taken. If t is generic and has no type
// arguments, the fake is generic too. After an error nothing has been written.
func Fake(f *gosrc.File, name string, t types.Type) error {
	if !types.IsInterface(t) {
		return fmt.Errorf("%s is not an interface", display(t))
	}
	c, err := inspect(f, t)
	if err != nil {
		return err
	}
	if err := checkPredeclared(f, "nil", "panic"); err != nil {
		return err
	}
	// Only a fake that embeds the interface has to be able to name it.
	unnameable := f.CheckType(t)
	if c.sealed && unnameable != nil {
		return unnameable
	}
	f.Reserve(name)
	declared, listed, err := f.TypeParams(typeParams(t))
	if err != nil {
		return err
	}

	w := &fakeWriter{writer: writer{File: f}, callable: c, name: name, declared: declared, listed: listed}
	w.taken = map[string]bool{}
	for _, m := range c.methods {
		w.taken[m.name] = true
	}
	w.write()
	if unnameable == nil && listed == "" {
		w.Printf("\nvar _ %s = (*%s)(nil)\n", w.spell(t), name)
	}
	return w.err
}

// typeParams returns the parameters of t if it is generic and not instantiated.
func typeParams(t types.Type) *types.TypeParamList {
	generic, ok := t.(interface {
		TypeParams() *types.TypeParamList
		TypeArgs() *types.TypeList
	})
	if !ok || generic.TypeArgs().Len() > 0 {
		return nil
	}
	return generic.TypeParams()
}

type fakeWriter struct {
	writer
	callable
	name             string
	declared, listed string          // the type parameters, with and without constraints
	taken            map[string]bool // the names of the fake's methods and fields
}

func (w *fakeWriter) write() {
	embedded := w.embedded()
	fields := make([]string, len(w.methods))
	w.Printf("\n// %s is a fake of %s.\n// A method calls its func field, and panics if that is nil.\n", w.name, display(w.typ))
	w.Printf("type %s%s struct {\n", w.name, w.declared)
	if embedded != "" {
		w.Printf("%s // for its unexported methods\n\n", embedded)
	}
	for i, m := range w.methods {
		fields[i] = m.name + "Func"
		for w.taken[fields[i]] {
			fields[i] += "_"
		}
		w.taken[fields[i]] = true
		w.Printf("%s %s\n", fields[i], w.spell(m.sig))
	}
	w.Printf("}\n")

	receiver := w.receiver()
	for i, m := range w.methods {
		names := m.paramNames(append(w.typeParamNames(), receiver, "nil", "panic")...)
		field := receiver + "." + fields[i]
		w.Printf("\n// %s calls %s.\n", m.name, fields[i])
		w.Printf("func (%s *%s%s) %s%s {\n", receiver, w.name, w.listed, m.name, w.header(m, names))
		w.Printf("if %s == nil {\npanic(%q)\n}\n", field, fmt.Sprintf("%s.%s was called, but %s is not set", w.name, m.name, fields[i]))
		w.Printf("%s\n}\n", m.forward(field, names))
	}
}

// embedded returns the type that gives the fake the methods it cannot declare,
// or "". Where the interface's own name will not do, it declares an alias.
func (w *fakeWriter) embedded() string {
	if !w.sealed {
		return ""
	}
	field, text := w.FieldName(w.typ), w.spell(w.typ)+w.listed
	if field == "" || w.taken[field] {
		for field == "" || w.taken[field] {
			field = w.Name("embeddedIn" + w.name)
		}
		w.Printf("\ntype %s%s = %s\n", field, w.declared, text)
		text = field + w.listed
	}
	w.taken[field] = true
	return text
}

// typeParamNames returns the names that a method's receiver declares besides
// its own.
func (w *fakeWriter) typeParamNames() []string {
	var names []string
	for p := range typeParams(w.typ).TypeParams() {
		names = append(names, w.spell(p))
	}
	return names
}

func (w *fakeWriter) receiver() string {
	name := w.Local("f")
	for slices.Contains(w.typeParamNames(), name) {
		name = w.Local(name + "_")
	}
	return name
}
