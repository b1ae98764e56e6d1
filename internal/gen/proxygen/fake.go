package proxygen

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gosrc"
)

// Fakes writes the fakes of one file.
type Fakes struct {
	file *gosrc.File
	name func(base string) string

	add, read, keep string // the functions that Finish writes; empty until a fake needs them
}

// NewFakes returns the writer for f. name returns a new package-level name.
func NewFakes(f *gosrc.File, name func(base string) string) *Fakes {
	return &Fakes{file: f, name: name}
}

// A Fake is what to write.
type Fake struct {
	Name string
	Type types.Type // an interface
	// Calls asks that it record its calls, and Zero that a method whose func is not
	// set return zero values.
	Calls, Zero bool
	// Taken are the methods that the user has written for it.
	Taken []string
}

// Write writes a struct whose pointer implements the interface by calling a func
// field for each method: GetFunc for Get, with an underscore added for as long as
// that name is taken. If the interface is generic and has no type arguments, the
// fake is generic too. After an error nothing has been written.
func (fs *Fakes) Write(fake Fake) error {
	f, t := fs.file, fake.Type
	if !types.IsInterface(t) {
		return fmt.Errorf("%s is not an interface", display(t))
	}
	c, err := inspect(f, t)
	if err != nil {
		return err
	}
	predeclared := []string{"nil", "panic"}
	if fake.Calls {
		predeclared = append(predeclared, "append")
	}
	if err := checkPredeclared(f, predeclared...); err != nil {
		return err
	}
	// Only a fake that embeds the interface has to be able to name it.
	unnameable := f.CheckType(t)
	if c.sealed && unnameable != nil {
		return unnameable
	}
	f.Reserve(fake.Name)
	declared, listed, err := f.TypeParams(typeParams(t))
	if err != nil {
		return refusal{err, "name an instance, with its type arguments in brackets"}
	}

	w := &fakeWriter{writer: writer{File: f}, callable: c, fakes: fs, name: fake.Name, zero: fake.Zero, declared: declared, listed: listed}
	w.taken = nameSet{}
	for _, m := range c.methods {
		w.taken[m.name] = true
	}
	for _, name := range fake.Taken {
		w.taken[name] = true
	}
	w.write(fake.Calls)
	if unnameable == nil && listed == "" {
		w.Printf("\nvar _ %s = (*%s)(nil)\n", w.spell(t), fake.Name)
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
	fakes            *Fakes
	name             string
	zero             bool
	declared, listed string // the type parameters, with and without constraints

	taken    nameSet  // the names of the fake's methods and fields
	fields   []string // by method
	receiver string
	log      *callLog // nil unless it records its calls
}

func (w *fakeWriter) write(calls bool) {
	embedded := w.embedded()
	for _, m := range w.methods {
		w.fields = append(w.fields, w.taken.take(m.name+"Func"))
	}
	if calls {
		w.nameLog()
	}
	w.structType(embedded)
	w.receiver = w.receiverName()
	for i := range w.methods {
		w.method(i)
		if calls {
			w.reader(i)
		}
	}
	if calls {
		w.resetter()
	}
}

func (w *fakeWriter) structType(embedded string) {
	unset := "panics"
	if w.zero {
		unset = "returns zero values"
	}
	w.Printf("\n// %s is a fake of %s.\n// A method calls its func field, and %s if that is nil.\n", w.name, display(w.typ), unset)
	if w.log != nil {
		w.Printf("// For a method M, MCalls returns the arguments of its calls so far.\n")
	}
	w.Printf("type %s%s struct {\n", w.name, w.declared)
	if embedded != "" {
		w.Printf("%s // for its unexported methods\n\n", embedded)
	}
	for i, m := range w.methods {
		w.Printf("%s %s\n", w.fields[i], w.spell(m.sig))
	}
	if w.log == nil {
		w.Printf("}\n")
		return
	}
	w.logFields()
	w.Printf("}\n")
	w.callTypes()
}

func (w *fakeWriter) methodStart() string {
	return "func (" + w.receiver + " *" + w.name + w.listed + ")"
}

func (w *fakeWriter) method(i int) {
	m, field := w.methods[i], w.receiver+"."+w.fields[i]
	names := m.paramNames(slices.Concat(w.typeParamNames(), w.logNames(i), []string{w.receiver, "nil", "panic"})...)
	sig, unset := m.signature(names), fmt.Sprintf("panic(%q)", w.name+"."+m.name+" was called, but "+w.fields[i]+" is not set")
	if w.zero {
		sig, unset = withBlankResults(sig), "return"
	}
	w.Printf("\n// %s calls %s.\n", m.name, w.fields[i])
	w.Printf("%s %s%s {\n", w.methodStart(), m.name, w.header(sig))
	if w.log != nil {
		w.logCall(i, names)
	}
	w.Printf("if %s == nil {\n%s\n}\n%s\n}\n", field, unset, m.forward(field, names))
}

// withBlankResults names each result _, so that a bare return gives zero values. A
// parameter may hide the names of their types.
func withBlankResults(sig *types.Signature) *types.Signature {
	var results []*types.Var
	for r := range sig.Results().Variables() {
		results = append(results, types.NewParam(token.NoPos, nil, "_", r.Type()))
	}
	return types.NewSignatureType(nil, nil, nil, sig.Params(), types.NewTuple(results...), sig.Variadic())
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

func (w *fakeWriter) receiverName() string {
	name := w.Local("f")
	for slices.Contains(w.typeParamNames(), name) {
		name = w.Local(name + "_")
	}
	return name
}
