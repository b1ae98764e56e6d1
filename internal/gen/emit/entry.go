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
	"github.com/knot/knot/internal/model/tag"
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
	if !n.Stored() || n.IsInput() {
		e.spell(w.typeOf(n))
	}
	if n.Source == plan.Input && !n.Runs() {
		return "", e.failed
	}

	head := []string{"Name: " + strconv.Quote(w.key(n.Index))}
	if slot := w.slots[n.Index]; slot != "" && n.Place != nil {
		head = append(head, "Slot: "+strconv.Quote(slot))
	}
	if n.Provider != nil {
		head = append(head, "From: "+strconv.Quote(n.Provider.Origin.Name()))
	}
	if needs := graph.SaveNeeds(n, w.key); needs != "" && n.Source != plan.Force {
		head = append(head, "Needs: "+strconv.Quote(needs))
	}
	lines := []string{strings.Join(head, ", ")}
	if flags := e.flags(); flags != "" {
		lines = append(lines, "Flags: "+flags)
	}
	if body := e.body(); body != "" {
		lines = append(lines, fmt.Sprintf("Build: func(%s %s.Step, %s *%s, %s *%s) (%s %s) {\n%s\n}",
			w.s, w.knot("depimpl"), w.e, w.env.Type.Name(), w.h, w.hidden, w.err, w.errorType(), body))
	}
	if name := n.Tags().Close; name != "" && name != tag.Never && (n.Own() || n.Role == plan.Body) {
		lines = append(lines, "Close: "+e.action(name))
	}
	if n.Runs() {
		lines = append(lines, "Run: "+e.action(n.Tags().Run))
	}
	return "{\n" + strings.Join(lines, ",\n") + ",\n},\n", e.failed
}

// key returns the name by which entries know a node.
func (w *wiring) key(node int) string {
	switch n := w.g.Nodes[node]; {
	case n.Place == nil:
		return w.slots[node]
	case w.g.Value(n) != n:
		return n.Place.String() + graph.HandleSuffix
	default:
		return n.Place.String()
	}
}

func (e *entry) spell(t types.Type) string {
	text, err := e.src.Type(t)
	e.failed = cmp.Or(e.failed, err)
	return text
}

func (e *entry) flags() string {
	n, p := e.n, cmp.Or(e.n.Provider, new(graph.Provider))
	var flags []string
	for _, flag := range []struct {
		set  bool
		name string
	}{
		{n.Place == nil, "Hidden"}, {n.Context, "Context"}, {p.Cleanup, "Cleanup"}, {n.Env, "Env"}, {n.Open, "Open"},
		{p.Kind == graph.Borrows, "Borrowed"}, {p.Kind == graph.Binds, "Alias"},
	} {
		if flag.set {
			flags = append(flags, e.knot("depimpl")+"."+flag.name)
		}
	}
	return strings.Join(flags, " | ")
}

func (e *entry) action(method string) string {
	t := e.spell(gotype.Types(e.n.Type))
	receiver := t
	if strings.ContainsAny(t, "* ") {
		receiver = "(" + t + ")"
	}
	return fmt.Sprintf("%s.ActionOf[%s](%s.%s)", e.knot("depimpl"), t, receiver, method)
}

// body returns the statements of Build.
func (e *entry) body() string {
	n := e.n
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

func (e *entry) call() string {
	n, p := e.n, e.n.Provider
	var args []string
	for _, a := range n.Args {
		if a.Kind != graph.Absent {
			args = append(args, e.argument(a))
		}
	}
	if p.Variadic && len(args) == len(n.Args) {
		args[len(args)-1] += "..."
	}
	call, err := p.Origin.(*scan.Origin).Expr(e.src, args)
	e.failed = cmp.Or(e.failed, err)
	switch {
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
	case graph.BuildContext:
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
