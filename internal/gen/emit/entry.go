package emit

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// An entry writes the depimpl.Component of one node.
type entry struct {
	*wiring
	n      *graph.Node
	lazies int   // dep.Lazy arguments so far
	failed error // the first thing that the file cannot name
}

// entry returns the text of n's entry, or nothing if the engine needs none.
func (w *wiring) entry(n *graph.Node) (string, error) {
	if w.onlyAdvises(n) || n.Source == plan.StandIn || n.Source == plan.Handle {
		return "", nil
	}
	e := &entry{wiring: w, n: n}
	if !n.Stored() && !n.Role.Helper() || n.IsInput() {
		e.spell(w.typeOf(n))
	}
	if n.Source == plan.Input && !n.Active() {
		return "", e.failed
	}

	lines := []string{e.head()}
	if flags := e.flags(); flags != "" {
		lines = append(lines, "Flags: "+flags)
	}
	if body := e.body(); body != "" {
		lines = append(lines, fmt.Sprintf("Build: func(%s %s.Step, %s *%s, %s *%s) (%s %s) {\n%s\n}",
			w.s, w.knot("depimpl"), w.e, w.env.Type.Name(), w.h, w.hidden, w.err, w.errorType(), body))
	}
	lines = append(lines, e.methods()...)
	comment := ""
	if facts := w.plan.Facts(n.Index); len(facts) > 0 {
		comment = " // " + strings.Join(facts, "; ")
	}
	return "{" + comment + "\n" + strings.Join(lines, ",\n") + ",\n},\n", e.failed
}

// head returns the fields that name the entry and what it is made from.
func (e *entry) head() string {
	n := e.n
	head := []string{"Name: " + strconv.Quote(e.key(n.Index))}
	if slot := e.slots[n.Index]; slot != "" && n.Place != nil {
		head = append(head, "Slot: "+strconv.Quote(slot))
	}
	if n.Provider != nil {
		head = append(head, "From: "+strconv.Quote(n.Provider.Origin.Name()))
	}
	if n.Place == nil && n.Module != "" {
		head = append(head, "Module: "+strconv.Quote(n.Module))
	}
	if n.Replaced && n.Of != plan.None {
		head = append(head, "Of: "+strconv.Quote(e.key(n.Of)))
	}
	if needs := e.g.SaveNeeds(n, e.key); needs != "" && n.Source != plan.Force {
		head = append(head, "Needs: "+strconv.Quote(needs))
	}
	return strings.Join(head, ", ")
}

// key returns the name by which entries know a node.
func (w *wiring) key(node int) string {
	switch n := w.g.Nodes[node]; {
	case n.Role == plan.Condition:
		return n.Name + graph.HelperSuffixes[n.Role]
	case n.Role.Helper():
		return w.key(n.Of) + graph.HelperSuffixes[n.Role] + w.ordinal(n)
	case n.Place == nil:
		return w.slots[node]
	case w.g.Value(n) != n:
		return n.Place.String() + graph.HandleSuffix
	default:
		return n.Place.String()
	}
}

// ordinal tells apart the helpers of one role that serve one node.
func (w *wiring) ordinal(helper *graph.Node) string {
	count := 0
	for _, n := range w.g.Nodes[:helper.Index+1] {
		if n.Role == helper.Role && n.Of == helper.Of {
			count++
		}
	}
	if count == 1 {
		return ""
	}
	return strconv.Itoa(count)
}

func (e *entry) spell(t types.Type) string {
	text, err := e.src.Type(t)
	e.failed = cmp.Or(e.failed, err)
	return text
}

func (e *entry) flags() string {
	n, p := e.n, cmp.Or(e.n.Provider, new(graph.Provider))
	field := n
	if n.Twin != plan.None && !n.Stored() {
		field = e.g.Nodes[n.Twin]
	}
	var flags []string
	for _, flag := range []struct {
		set  bool
		name string
	}{
		{n.Place == nil && !n.Role.Helper(), "Hidden"}, {n.Context, "Context"}, {p.Cleanup, "Cleanup"}, {n.Env, "Env"}, {n.Open, "Open"},
		{p.Kind == graph.Borrows, "Borrowed"}, {p.Kind == graph.Binds, "Alias"},
		{n.Replaced, "Replaced"}, {n.Replaced && n.Role == plan.Binding, "Binding"}, {field.Spare, "Spare"},
	} {
		if flag.set {
			flags = append(flags, e.knot("depimpl")+"."+flag.name)
		}
	}
	return strings.Join(flags, " | ")
}

// body returns the statements of Build.
func (e *entry) body() string {
	n := e.n
	if n.Role.Helper() {
		return e.help() + "\nreturn nil"
	}
	var value string
	switch n.Source {
	case plan.Call:
		return e.call()
	case plan.Fill:
		value = e.argument(n.Args[0])
	case plan.Alias:
		from := e.g.Nodes[n.Needs[0].To]
		if value = e.slot(from); e.erased(from) && !e.erased(n) {
			value += ".(" + e.spell(e.typeOf(n)) + ")"
		}
	case plan.Select:
		if holder := e.g.Nodes[n.Of]; holder.Stored() {
			value = e.e + e.selector(e.g.Type, n.Place.Path)
		} else {
			value = e.slot(holder) + e.selector(holder.Type, n.Place.Path[len(holder.Place.Path):])
		}
	case plan.Group:
		value = e.group()
	default:
		return ""
	}
	return e.slot(n) + " = " + value + "\nreturn nil"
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
	call, err := e.n.Provider.Origin.(*scan.Origin).Expr(e.src, e.arguments())
	e.failed = cmp.Or(e.failed, err)
	return call
}

func (e *entry) call() string {
	n, p, call := e.n, e.n.Provider, e.providerCall()
	switch {
	case p.Kind == graph.Invokes:
		return returning(call, p.Err)
	case p.Cleanup:
		value, cleanup := e.src.Local("value"), e.src.Local("cleanup")
		results, failure := value+", "+cleanup, "nil"
		if p.Err {
			results, failure = results+", "+e.err, e.err
		}
		return fmt.Sprintf("%s := %s\n%s = %s\nreturn %s.Cleanup(%s, %s)", results, call, e.slot(n), value, e.s, cleanup, failure)
	case p.Err:
		return fmt.Sprintf("%s, %s = %s\nreturn %[2]s", e.slot(n), e.err, call)
	}
	return e.slot(n) + " = " + call + "\nreturn nil"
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
	return literal(text, fields)
}

func (e *entry) group() string {
	var members []string
	for _, edge := range e.n.Needs {
		if edge.Kind != plan.Plain || edge.Repeat {
			continue
		}
		member := e.read(edge.To)
		if e.n.Type.Kind() == graph.Map {
			member = strconv.Quote(e.g.Nodes[edge.To].Name) + ": " + member
		}
		members = append(members, member)
	}
	return literal(e.spell(gotype.Types(e.n.Type)), members)
}

func literal(t string, elements []string) string {
	if len(elements) == 0 {
		return t + "{}"
	}
	return t + "{\n" + strings.Join(elements, ",\n") + ",\n}"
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
