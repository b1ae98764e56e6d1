package wire

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
)

// A function is the text of one injector in the making.
type function struct {
	*emitter
	in       *injector
	text     strings.Builder
	locals   *scope
	vars     map[*node]string
	err      string
	cleanups []pending // in the order in which they arose
}

// A pending cleanup is one that a step has returned.
type pending struct {
	name string
	form cleanup
}

func (e *emitter) function(in *injector) string {
	f := &function{emitter: e, in: in, locals: newScope(e.names.has), vars: map[*node]string{}}
	f.err = f.locals.take("err")
	f.signature()
	for _, n := range in.steps {
		f.step(n)
	}
	f.finish()
	return f.text.String()
}

func (f *function) write(format string, args ...any) { fmt.Fprintf(&f.text, format, args...) }

func (f *function) signature() {
	if doc := f.in.decl.Doc; doc != nil {
		for _, c := range doc.List {
			f.write("%s\n", c.Text)
		}
	}
	params := make([]string, len(f.in.inputs))
	for i, n := range f.in.inputs {
		t, dots, choices := n.param.Type(), "", []string{n.param.Name()}
		if choices[0] == "" || choices[0] == "_" {
			choices = f.choices(t, "arg", lowered)
		}
		if f.in.sig.Variadic() && i == len(params)-1 {
			t, dots = t.(*types.Slice).Elem(), "..."
		}
		f.vars[n] = f.locals.take(choices...)
		params[i] = f.vars[n] + " " + dots + f.signatureType(t)
	}
	f.write("func %s(%s) %s {\n", f.in.name, strings.Join(params, ", "), f.in.results.list(f.signatureType(f.in.result())))
}

func (f *function) step(n *node) {
	args := make([]string, len(n.needs))
	for i, need := range n.needs {
		args[i] = f.vars[need]
	}
	if n.Variadic() && len(args) == len(n.Params) {
		args[len(args)-1] += "..."
	}
	if n.Kind == Bind {
		f.vars[n] = args[0]
		return
	}
	f.vars[n] = f.locals.take(f.choices(n.asked, "v", lowered)...)
	if n.Kind == Value {
		f.write("%s := %s\n", f.vars[n], f.values[n.valueExpr()])
		return
	}
	assigned, earlier, results := f.vars[n], f.cleanups, n.results()
	if results.cleanup != noCleanup {
		name := f.locals.take("cleanup")
		f.cleanups = append(f.cleanups, pending{name, results.cleanup})
		assigned += ", " + name
	}
	if results.err {
		assigned += ", " + f.err
	}
	f.write("%s := %s\n", assigned, n.Expr(args, Speller{Type: f.providerType, Object: f.object, Struct: gosrc.Literal}))
	if !results.err {
		return
	}
	f.write("if %s != nil {\n", f.err)
	f.unwind(earlier)
	f.write("return %s", f.zero())
	if f.in.results.cleanup != noCleanup {
		f.write(", nil")
	}
	// wire returns "err" here even if the package declares that name, and so
	// loses the failure. That is the one place where we write something else.
	f.write(", %s\n}\n", f.err)
}

// unwind calls cleanups, last first, and joins their errors to f.err.
func (f *function) unwind(cleanups []pending) {
	for _, c := range slices.Backward(cleanups) {
		if c.form == failingCleanup {
			join := f.object(types.NewFunc(token.NoPos, types.NewPackage("errors", "errors"), "Join", nil))
			f.write("%[1]s = %[2]s(%[1]s, %[3]s())\n", f.err, join, c.name)
		} else {
			f.write("%s()\n", c.name)
		}
	}
}

func (f *function) finish() {
	f.write("return %s", f.vars[f.in.output])
	switch f.in.results.cleanup {
	case plainCleanup:
		f.write(", func() {\n")
		f.unwind(f.cleanups)
		f.write("}")
	case failingCleanup:
		f.write(", func() error {\nvar %s error\n", f.err)
		f.unwind(f.cleanups)
		f.write("return %s\n}", f.err)
	}
	if f.in.results.err {
		f.write(", nil")
	}
	f.write("\n}\n\n")
}

// zero returns the zero value of the injector's result.
func (f *function) zero() string {
	switch t := f.in.result().Underlying().(type) {
	case *types.Struct, *types.Array:
		return f.signatureType(f.in.result()) + "{}"
	case *types.Basic:
		switch info := t.Info(); {
		case info&types.IsBoolean != 0:
			return "false"
		case info&types.IsNumeric != 0:
			return "0"
		case info&types.IsString != 0:
			return `""`
		case t.Kind() == types.Invalid: // defined by a type of package C
			return "*new(" + f.signatureType(f.in.result()) + ")"
		}
	}
	return "nil"
}
