package emit

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/graph"
)

// A hidden component whose type the file cannot name, as one that its package does
// not export, is kept in an any. To hand it to a constructor takes a generic
// adapter, which infers the type from that constructor.

// An adapter is the shape of such a function. One serves every constructor of that shape.
type adapter struct {
	params   string // a letter for each: A for one that comes as an any, and otherwise T
	variadic bool
	results  int
}

// adapter returns the one that the provider of the node needs, if it needs any.
func (e *entry) adapter() (a adapter, needed bool) {
	p := e.n.Provider
	a.variadic = p.Variadic
	for _, arg := range e.n.Args {
		if arg.Kind == graph.Component && e.erased(e.g.Nodes[arg.Node]) {
			a.params, needed = a.params+"A", true
		} else {
			a.params += "T"
		}
	}
	for _, has := range []bool{p.Kind != graph.Invokes, p.Cleanup, p.Err} {
		if has {
			a.results++
		}
	}
	return a, needed
}

// adaptedCall returns the call of function, the node's provider, through a.
func (e *entry) adaptedCall(function string, a adapter) string {
	var args []string
	for i, arg := range e.n.Args {
		switch {
		case a.params[i] == 'A':
			args = append(args, e.slot(e.g.Nodes[arg.Node]))
		case arg.Kind == graph.Absent:
		case a.variadic && i == len(a.params)-1:
			args = append(args, e.argument(arg)+"...")
		default:
			args = append(args, e.argument(arg))
		}
	}
	if e.adapters[a] == "" {
		base := "knotAdapt" + a.params
		if a.variadic {
			base += "V"
		}
		e.adapters[a] = e.name(base + strconv.Itoa(a.results))
	}
	e.adapted = a
	return e.adapters[a] + "(" + function + ")(" + strings.Join(args, ", ") + ")"
}

// writeAdapters writes those that the entries use and that the file lacks.
func (w *wiring) writeAdapters(entries []*entry) {
	used := map[string]adapter{}
	for _, e := range entries {
		if name := w.adapters[e.adapted]; name != "" && !w.hasAdapter[name] {
			used[name], w.hasAdapter[name] = e.adapted, true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(used)) {
		w.writeAdapter(name, used[name])
	}
}

func (w *wiring) writeAdapter(name string, a adapter) {
	anything := w.predeclared("any")
	var typeParams, takes, given, args, results []string
	var conversions strings.Builder
	for i, letter := range a.params {
		t, param, dots, slice := fmt.Sprint("P", i), fmt.Sprint("p", i), "", ""
		if a.variadic && i == len(a.params)-1 {
			dots, slice = "...", "[]"
		}
		typeParams, takes = append(typeParams, t), append(takes, dots+t)
		if letter == 'T' {
			given, args = append(given, param+" "+dots+t), append(args, param+dots)
			continue
		}
		fmt.Fprintf(&conversions, "v%d, _ := %s.(%s)\n", i, param, slice+t)
		given, args = append(given, param+" "+anything), append(args, fmt.Sprint("v", i, dots))
	}
	call := "f(" + strings.Join(args, ", ") + ")"
	for i := range a.results {
		results = append(results, fmt.Sprint("R", i))
	}
	if a.results > 0 {
		call = "return " + call
	}
	returns := "(" + strings.Join(results, ", ") + ")"
	adapted := "func(" + strings.Join(given, ", ") + ") " + returns
	w.src.Printf("// %s lets f take values whose types this package cannot name.\n", name)
	w.src.Printf("func %s[%s %s](f func(%s) %s) %s {\nreturn %[6]s {\n%s%s\n}\n}\n\n",
		name, strings.Join(append(typeParams, results...), ", "), anything, strings.Join(takes, ", "), returns, adapted, conversions.String(), call)
}
