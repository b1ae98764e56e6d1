package emit

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gosrc"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// An entry is what is written for one node: a case of the build function, and a
// row of the table.
type entry struct {
	*wiring
	n    *graph.Node
	code string // the statements of its case, or nothing if it has none
	row  string

	adapted    adapter // that its code calls; zero if none
	hasMethods bool    // the row names some
	lazies     int     // dep.Lazy arguments so far
	failed     error   // the first thing that the file cannot name
}

// entry returns the entry of n, or nil if the engine needs none.
func (w *wiring) entry(n *graph.Node) (*entry, error) {
	if w.onlyAdvises(n) || n.Source == plan.StandIn || n.Source == plan.Handle {
		return nil, nil
	}
	e := &entry{wiring: w, n: n}
	if !n.Stored() && !n.Role.Helper() || n.IsInput() {
		e.spell(w.typeOf(n))
	}
	if n.Source == plan.Input && !n.Active() {
		return nil, e.failed
	}
	if n.HasCode() {
		e.code = e.writeCode()
	}
	e.row = e.writeRow()
	return e, e.failed
}

// isPlain reports whether the entry's code is one line of names and calls. A
// wire.Value may be any expression.
func (e *entry) isPlain() bool {
	isValue := e.n.Provider != nil && e.n.Provider.Kind == graph.Borrows
	return !isValue && !strings.ContainsAny(e.code, "\n[{")
}

func (e *entry) spell(t types.Type) string {
	text, err := e.src.Type(t)
	e.failed = cmp.Or(e.failed, err)
	return text
}

func (e *entry) writeCode() string {
	n := e.n
	if n.Role.Helper() {
		return e.help()
	}
	var value string
	switch n.Source {
	case plan.Call:
		return e.call()
	case plan.Group:
		return e.group()
	case plan.Fill:
		value = e.argument(n.Args[0])
	case plan.Alias:
		from := e.g.Nodes[n.Needs[0].To]
		value = e.slot(from)
		if e.erased(from) && !e.erased(n) {
			value += ".(" + e.spell(e.typeOf(n)) + ")"
		}
	case plan.Select:
		if holder := e.g.Nodes[n.Of]; holder.Stored() {
			value = e.e + e.selector(e.g.Type, n.Place.Path)
		} else {
			value = e.slot(holder) + e.selector(holder.Type, n.Place.Path[len(holder.Place.Path):])
		}
	}
	return e.slot(n) + " = " + value
}

// erased reports whether the slot of n is an any because its type has no name here.
func (e *entry) erased(n *graph.Node) bool {
	iface, ok := e.typeOf(n).Underlying().(*types.Interface)
	return ok && iface.Empty() && n.Type.Kind() != graph.Any
}

// arguments returns those of the call of the node's provider.
func (e *entry) arguments() []string {
	n := e.n
	var args []string
	for _, a := range n.Args {
		if a.Kind != graph.Absent {
			args = append(args, e.argument(a))
		}
	}
	if n.Provider.Variadic && len(args) == len(n.Args) {
		args[len(args)-1] += "..."
	}
	return args
}

// providerCall returns the expression that calls the node's provider.
func (e *entry) providerCall() string {
	origin := e.n.Provider.Origin.(*scan.Origin)
	if a, needed := e.adapter(); needed && origin.Func != nil && !e.n.Role.Helper() {
		function, err := origin.Func(e.src)
		e.failed = cmp.Or(e.failed, err)
		return e.adaptedCall(function, a)
	}
	call, err := origin.Expr(e.src, e.arguments())
	e.failed = cmp.Or(e.failed, err)
	return call
}

func (e *entry) call() string {
	p := e.n.Provider
	var results []string
	if p.Kind != graph.Invokes {
		results = append(results, e.slot(e.n))
	}
	if p.Cleanup {
		results = append(results, e.cleanup)
	}
	if p.Err {
		results = append(results, e.err)
	}
	if len(results) == 0 {
		return e.providerCall()
	}
	return strings.Join(results, ", ") + " = " + e.providerCall()
}

func (e *entry) argument(a graph.Arg) string {
	switch a.Kind {
	case graph.Component:
		return e.read(a.Node)
	case graph.LazyHandle:
		e.lazies++
		return fmt.Sprintf("%s.Lazy[%s](%s, %d)", e.knot("depimpl"), e.spell(gotype.Types(graph.LazyElem(a.Type))), e.s, e.lazies-1)
	case graph.Original:
		return "*" + e.local("c")
	case graph.BuildContext:
		if e.n.Role == plan.StartCall || e.n.Role == plan.RunCall {
			return e.local("ctx")
		}
		return e.s + ".Context()"
	case graph.EnvHandle:
		return e.s + ".Env()"
	case graph.OpenEnv:
		return fmt.Sprintf("%s.Self[%s](%s)", e.knot("depimpl"), e.env.Type.Name(), e.s)
	}
	text := e.spell(e.nameable(gotype.Types(a.Type)))
	if a.Type.Kind() == graph.Pointer {
		text = "&" + e.spell(gotype.Types(a.Type.Elem()))
	}
	var fields []string
	for _, f := range a.Fields {
		if f.Kind != graph.Absent {
			fields = append(fields, f.Field.Name+": "+e.argument(f))
		}
	}
	return gosrc.StructLiteral(text, fields)
}

// group gives each member a line. Those of a map are assignments, since gofmt
// would align the elements of a literal with its longest key.
func (e *entry) group() string {
	slot, t := e.slot(e.n), e.spell(gotype.Types(e.n.Type))
	isMap := e.n.Type.Kind() == graph.Map
	var members []string
	for _, edge := range e.n.Needs {
		if edge.Kind != plan.Plain || edge.Repeat {
			continue
		}
		member := e.read(edge.To)
		if isMap {
			member = fmt.Sprintf("\n%s[%q] = %s", slot, e.g.Nodes[edge.To].Name, member)
		}
		members = append(members, member)
	}
	if isMap {
		return slot + " = " + t + "{}" + strings.Join(members, "")
	}
	return slot + " = " + gosrc.Literal(t, members)
}

// read returns the expression for a node's value under its own type.
func (e *entry) read(node int) string {
	n := e.g.Nodes[node]
	if e.erased(n) {
		e.spell(gotype.Types(n.Type)) // for its error
	}
	return e.slot(n)
}

func (w *wiring) slot(n *graph.Node) string {
	if n.Stored() {
		return w.e + w.selector(w.g.Type, n.Place.Path)
	}
	return w.h + "." + w.slots[n.Index]
}

// selector returns the way along path from a value of type t, leaving out the
// embedded fields that Go does not need: they may not be exported.
func (w *wiring) selector(t graph.Type, path []graph.Field) string {
	last := 0
	for last < len(path)-1 && path[last].Embedded {
		last++
	}
	for ; last > 0; last-- {
		found, index, _ := types.LookupFieldOrMethod(gotype.Types(t), true, w.pkg.Types, path[last].Name)
		if found != nil && slices.EqualFunc(index, path[:last+1], func(i int, f graph.Field) bool { return i == f.Index }) {
			break
		}
	}
	text := "." + path[last].Name
	if last+1 < len(path) {
		text += w.selector(path[last].Type, path[last+1:])
	}
	return text
}
