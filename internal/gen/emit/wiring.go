package emit

import (
	"errors"
	"fmt"
	"go/types"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// A wiring writes the code of one environment.
type wiring struct {
	*File
	env  *scan.Env
	g    *graph.Graph
	plan *plan.Plan

	// What it declares in the package.
	builder, build, table, hidden string
	// The parameters and results of build.
	s, e, h, cleanup, err string

	slots     map[int]string     // by node, its field in the hidden struct
	slotType  map[int]types.Type // and that field's type
	decorates map[int]string     // by the node of a decorator, what tells it from others
}

// Wiring writes the wiring of e, which has been solved without problems.
func (f *File) Wiring(e *scan.Env, solved *plan.Plan) diag.Problems {
	name := e.Type.Name()
	base := lowerCamel(name)
	w := &wiring{
		File: f, env: e, g: e.Graph, plan: solved,
		builder: f.name(base + "Wiring"), build: f.name(base + "Build"), table: f.name(base + "Table"), hidden: f.name(base + "Hidden"),
		s: f.local("s"), e: f.local("e"), h: f.local("h"), cleanup: f.local("cleanup"), err: f.local("err"),
	}
	w.nameSlots()
	w.nameDecorators()
	order := w.tableOrder()
	entries, problems := w.entries(order)
	if len(problems) > 0 {
		return problems
	}

	w.constructor()
	w.buildFunc(entries)
	w.tableFunc(entries, order)
	w.hiddenStruct(entries)
	w.writeAdapters(entries)
	f.src.Printf("var %s %s.Builder[%s, %s]\n\n", w.builder, f.knot("depimpl"), name, w.hidden)
	f.src.Printf("// %s is how env.FixEnv finds this wiring.\n", scan.WiringMethod)
	f.src.Printf("func (*%s) %s(*%[1]s) %[3]s.Option { return %s.Option(%s) }\n\n", name, scan.WiringMethod, f.knot("env"), w.builder, w.table)
	w.expectLists()
	w.guards(entries)
	return nil
}

// entries returns the entries in the order of the table. A hidden component that
// nothing needs is there for options to ask for, unless it or something that it
// needs cannot be written.
func (w *wiring) entries(order []int) (entries []*entry, problems diag.Problems) {
	byNode := make([]*entry, len(w.g.Nodes))
	var impossible []int
	for _, n := range w.g.Nodes {
		var err error
		if n.Sound() {
			byNode[n.Index], err = w.entry(n)
		}
		if err != nil && (n.Needed || n.Essential()) && !w.onlyAdvises(n) {
			problems = append(problems, w.cannotWire(n, err))
		}
		if err != nil || !n.Sound() {
			impossible = append(impossible, n.Index)
		}
	}
	recorded := w.g.Recorded(impossible)
	for _, i := range order {
		if recorded[i] && byNode[i] != nil {
			entries = append(entries, byNode[i])
		}
	}
	return entries, problems
}

func (w *wiring) cannotWire(n *graph.Node, err error) diag.Problem {
	fix := "export it, or declare the environment in a package that can use it"
	switch {
	case errors.Is(err, gosrc.ErrInvalid):
		fix = "correct the type; if it is C's, make sure that go build can compile its package"
	case errors.Is(err, load.ErrNotBuilt):
		fix = load.BuiltFix
	}
	return diag.Problem{
		Pos: w.g.Subject(n).Pos(), Text: w.g.Label(n) + ": package " + w.pkg.Name + " cannot wire it: " + err.Error(), Fix: fix,
	}
}

// onlyAdvises reports whether n is a parent's unexported advice, which the
// engine reads by itself.
func (w *wiring) onlyAdvises(n *graph.Node) bool { return n.Place != nil && n.Place.Foreign }

func (w *wiring) guards(entries []*entry) {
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
	for _, e := range entries {
		views(e.n.Args)
	}
}

// constructor writes the function that users call. Its parameters may hide
// imports, since its body uses none.
func (w *wiring) constructor() {
	name := w.env.Type.Name()
	names := namespace{name: 1, w.builder: 1, w.table: 1}
	ctx, opts, in := names.fresh("ctx"), names.fresh("opts"), names.fresh("in")
	var params, body strings.Builder
	for _, n := range w.g.Nodes {
		if n.IsInput() {
			param := names.fresh(lowerCamel(n.Place.Field().Name))
			t, _ := w.src.Type(gotype.Types(n.Type)) // entry has checked it
			fmt.Fprintf(&params, "%s %s, ", param, t)
			fmt.Fprintf(&body, "%s%s = %s\n", in, w.selector(w.g.Type, n.Place.Path), param)
		}
	}
	w.src.Printf("// %s builds the environment %s. Run or close its lifecycle when it succeeds;\n// when it fails, what it had built is closed already.\n", w.env.Func, name)
	w.src.Printf("func %s(%s %s.Context, %s%s ...%s.Option) (*%s, *%[6]s.Lifecycle, %[8]s) {\n",
		w.env.Func, ctx, w.src.Import("context", "context"), params.String(), opts, w.knot("env"), name, w.predeclared("error"))
	inputs := "nil"
	if body.Len() > 0 {
		w.src.Printf("var %s %s\n%s", in, name, body.String())
		inputs = "&" + in
	}
	w.src.Printf("return %s.Build(%s, %s, %s, %s)\n}\n\n", w.builder, ctx, w.table, inputs, opts)
}

// predeclared spells error, which scan has checked, or any, which has another spelling.
func (w *wiring) predeclared(name string) string {
	text, _ := w.src.Type(types.Universe.Lookup(name).Type())
	return text
}
