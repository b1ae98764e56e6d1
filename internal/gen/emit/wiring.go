package emit

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// entriesPerFunc keeps the compiler's time linear: it is not in the size of one
// function.
const entriesPerFunc = 100

// A wiring writes the code of one environment.
type wiring struct {
	*File
	env  *scan.Env
	g    *graph.Graph
	plan *plan.Plan

	hidden   string             // the struct of hidden components
	slots    map[int]string     // by node, its field in that struct
	slotType map[int]types.Type // and that field's type
	// The parameters and variables of each Build.
	s, e, h, err string
}

// Wiring writes the wiring of e, which has been solved without problems.
func (f *File) Wiring(e *scan.Env, solved *plan.Plan) diag.Problems {
	base := lowerCamel(e.Type.Name())
	w := &wiring{
		File: f, env: e, g: e.Graph, plan: solved, hidden: f.name(base + "Hidden"), slots: map[int]string{}, slotType: map[int]types.Type{},
		s: f.src.Local("s"), e: f.src.Local("e"), h: f.src.Local("h"), err: f.src.Local("err"),
	}
	state, components := f.name(base+"Wiring"), f.name(base+"Components")
	w.nameSlots()
	entries, written, problems := w.entries()
	if len(problems) > 0 {
		return problems
	}

	w.guards(written)
	w.constructor(state, components)
	f.src.Printf("// %s is how env.FixEnv finds this wiring.\n", scan.WiringMethod)
	f.src.Printf("func (*%s) %s(*%[1]s) %[3]s.Option { return %s.Option(%s) }\n\n", e.Type.Name(), scan.WiringMethod, f.knot("env"), state, components)
	f.src.Printf("var %s %s.Wiring[%s, %s]\n\n", state, f.knot("depimpl"), e.Type.Name(), w.hidden)
	w.hiddenStruct(written)
	w.table(components, entries)
	f.keepUsed(e.Lists, "The wiring above was made from it.")
	return nil
}

// nameSlots gives a field of the hidden struct to each node that has none in
// the environment. The name of a hidden component is also its key, so it must
// differ from those of fields.
func (w *wiring) nameSlots() {
	names := namespace{}
	for _, n := range w.g.Nodes {
		if n.Place != nil {
			names[n.Place.String()] = 1
		}
	}
	for _, n := range w.g.Nodes {
		if n.Stored() || n.Role.Helper() || n.Place != nil && n.Place.Foreign {
			continue
		}
		t := gotype.Types(n.Type)
		base := n.Name
		switch n.Role {
		case plan.Target, plan.Body:
			base += "Value"
		case plan.Hidden:
			// It can still be handed over as an interface.
			if base = n.Type.String(); w.src.CheckType(t) != nil {
				t = types.Universe.Lookup("any").Type()
			}
		case plan.Binding:
			_, name := n.Type.Name()
			base += " as " + name
			if t = w.nameable(t); w.src.CheckType(t) != nil && !n.Proxied() {
				t = w.typeOf(w.g.Nodes[n.Of])
			}
		}
		w.slots[n.Index], w.slotType[n.Index] = names.fresh(upperCamel(base)), t
	}
}

// typeOf returns the type of n's slot.
func (w *wiring) typeOf(n *graph.Node) types.Type {
	if t, ok := w.slotType[n.Index]; ok {
		return t
	}
	return gotype.Types(n.Type)
}

// entries returns the entries in the order of their nodes, and those nodes. A
// hidden component that nothing needs is there for options to ask for, unless
// it or something that it needs cannot be written.
func (w *wiring) entries() (entries []string, written []*graph.Node, problems diag.Problems) {
	nodes := w.g.Nodes
	texts := make([]string, len(nodes))
	var impossible []int
	for _, n := range nodes {
		var err error
		if n.Sound() {
			texts[n.Index], err = w.entry(n)
		}
		if err != nil && (n.Needed || n.Essential()) && !w.onlyAdvises(n) {
			problems = append(problems, w.cannotWire(n, err))
		}
		if err != nil || !n.Sound() {
			impossible = append(impossible, n.Index)
		}
	}
	for i, keep := range w.g.Recorded(impossible) {
		if keep && texts[i] != "" {
			entries, written = append(entries, texts[i]), append(written, nodes[i])
		}
	}
	return entries, written, problems
}

func (w *wiring) cannotWire(n *graph.Node, err error) diag.Problem {
	fix := "export it, or declare the environment in a package that can use it"
	if errors.Is(err, gosrc.ErrInvalid) {
		fix = "correct the type, or give C's a name in Go, as in type Size C.int"
	}
	return diag.Problem{
		Pos: w.g.Subject(n).Pos(), Text: w.g.Label(n) + ": package " + w.pkg.Name + " cannot wire it: " + err.Error(), Fix: fix,
	}
}

// onlyAdvises reports whether n is a parent's unexported advice, which the
// engine reads by itself.
func (w *wiring) onlyAdvises(n *graph.Node) bool { return n.Place != nil && n.Place.Foreign }

func (w *wiring) guards(written []*graph.Node) {
	w.guard(w.g.Type)
	for _, module := range w.g.Modules {
		w.guard(module.Field().Type)
	}
	var views func(args []graph.Arg)
	views = func(args []graph.Arg) {
		for _, a := range args {
			if a.Kind == graph.View {
				w.guard(graph.Deref(a.Type))
				views(a.Fields)
			}
		}
	}
	for _, n := range written {
		views(n.Args)
	}
}

// constructor writes the function that users call. Its parameters may hide
// imports, since its body uses none.
func (w *wiring) constructor(state, components string) {
	name := w.env.Type.Name()
	names := namespace{name: 1, state: 1, components: 1}
	ctx, opts := names.fresh("ctx"), names.fresh("opts")
	var params, body strings.Builder
	inputs := slices.DeleteFunc(slices.Clone(w.g.Nodes), func(n *graph.Node) bool { return !n.IsInput() })
	in := names.fresh("in")
	for _, n := range inputs {
		param := names.fresh(lowerCamel(n.Place.Field().Name))
		t, _ := w.src.Type(gotype.Types(n.Type)) // entry has checked it
		fmt.Fprintf(&params, "%s %s, ", param, t)
		fmt.Fprintf(&body, "%s%s = %s\n", in, w.selector(w.g.Type, n.Place.Path), param)
	}
	w.src.Printf("// %s builds the environment %s. Run or close its lifecycle when it succeeds;\n// when it fails, what it had built is closed already.\n", w.env.Func, name)
	w.src.Printf("func %s(%s %s.Context, %s%s ...%s.Option) (*%s, *%[6]s.Lifecycle, %[8]s) {\n",
		w.env.Func, ctx, w.src.Import("context", "context"), params.String(), opts, w.knot("env"), name, w.errorType())
	w.src.Printf("var %s %s\n%sreturn %s.Build(%s, %s, &%[1]s, %[7]s)\n}\n\n", in, name, body.String(), state, ctx, components, opts)
}

func (w *wiring) errorType() string {
	name, _ := w.src.Type(types.Universe.Lookup("error").Type())
	return name
}

func (w *wiring) hiddenStruct(written []*graph.Node) {
	var fields strings.Builder
	for _, n := range written {
		if slot, ok := w.slots[n.Index]; ok {
			t, _ := w.src.Type(w.typeOf(n)) // entry has checked it
			fmt.Fprintf(&fields, "\n%s %s", slot, t)
		}
	}
	if fields.Len() > 0 {
		fields.WriteString("\n")
	}
	w.src.Printf("// %s holds the components for which %s has no field of its own.\ntype %[1]s struct{%[3]s}\n\n", w.hidden, w.env.Type.Name(), fields.String())
}

func (w *wiring) table(name string, entries []string) {
	list := fmt.Sprintf("[]%s.Component[%s, %s]", w.knot("depimpl"), w.env.Type.Name(), w.hidden)
	w.src.Printf("func %s() %s {\n", name, list)
	if w.wantProxies(w.g) {
		w.src.Printf("%s()\n", w.register)
	}
	literal := func(entries []string) {
		w.src.Printf("return %s{\n%s}\n}\n\n", list, strings.Join(entries, ""))
	}
	if len(entries) <= entriesPerFunc {
		literal(entries)
		return
	}
	parts := slices.Collect(slices.Chunk(entries, entriesPerFunc))
	names := make([]string, len(parts))
	for i := range parts {
		names[i] = w.src.Name(fmt.Sprint(name, i+1))
	}
	w.src.Printf("return %s.Concat(\n%s(),\n)\n}\n\n", w.src.Import("slices", "slices"), strings.Join(names, "(),\n"))
	for i, part := range parts {
		w.src.Cut()
		w.src.Printf("//go:noinline\nfunc %s() %s {\n", names[i], list)
		literal(part)
	}
}
