package pipeline

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// Show lists what the folder declares, with what each needs and gives.
func (f *Folder) Show(w io.Writer) {
	for _, env := range f.Envs {
		env.show(w)
	}
	for _, pkg := range f.Wire {
		pkg.Show(w)
	}
}

func (e Env) show(w io.Writer) {
	fmt.Fprintf(w, "environment %s, built by %s\n", diag.At(e.Type.Pkg().Path()+"."+e.Type.Name(), e.Pos), e.Func)
	section := func(title string, nodes []*graph.Node, keep func(*graph.Node) bool) {
		var rows strings.Builder
		table := tabwriter.NewWriter(&rows, 0, 0, 2, ' ', 0)
		for _, n := range nodes {
			if keep(n) {
				fmt.Fprintf(table, "%s\t%s\t%s\n", n.Name, n.Type, e.source(n))
			}
		}
		_ = table.Flush() // a Builder does not fail
		if rows.Len() > 0 {
			fmt.Fprintf(w, "\t%s:\n", title)
		}
		for row := range strings.Lines(rows.String()) {
			fmt.Fprintf(w, "\t\t%s\n", strings.TrimSpace(row))
		}
	}
	nodes := e.Plan.Nodes
	section("needs", nodes, (*graph.Node).IsInput)
	section("gives", nodes, func(n *graph.Node) bool { return n.Stored() && !n.IsInput() })
	section("hidden", nodes, func(n *graph.Node) bool { return n.Place == nil && n.Needed })
	section("global advice cannot reach", e.Plan.Unreached, func(n *graph.Node) bool { return n.Needed })
	fmt.Fprintln(w)
}

// source says how n is made, and what is put around it.
func (e Env) source(n *graph.Node) string {
	var words []string
	body := n
	if n.Source == graph.StandIn || n.Source == graph.Handle {
		words, body = append(words, "lazy"), e.Plan.Nodes[n.Twin]
	}
	var needs []string
	for _, edge := range body.Needs {
		if edge.Kind != graph.Advises {
			needs = append(needs, e.Plan.Nodes[edge.To].Name)
		}
	}
	switch list := strings.Join(needs, ", "); body.Source {
	case graph.Call:
		words = append(words, body.Provider.Origin.Name()+"("+list+")")
	case graph.Fill:
		words = append(words, "filled with "+list)
	case graph.Alias:
		words = append(words, "from "+list)
	case graph.Group:
		words = append(words, "all of ["+list+"]")
	}
	var advice []string
	for _, layer := range e.Plan.Value(n).Advice {
		advice = append(advice, e.Plan.Nodes[layer.Node].Name)
	}
	if len(advice) > 0 {
		words = append(words, "advised by "+strings.Join(slices.Compact(advice), " and "))
	}
	if e.Plan.Value(n).Local() {
		words = append(words, "local")
	}
	if n.Runs() {
		words = append(words, "runs "+n.Tags().Run)
	}
	return strings.Join(words, ", ")
}
