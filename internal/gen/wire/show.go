package wire

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
)

// Show lists the package's sets and injectors, with what each needs and gives.
// It leaves out those that [Package.Check] cannot read.
func (p *Package) Show(w io.Writer) {
	for _, s := range p.sets() {
		fmt.Fprintf(w, "provider set %s\n", diag.At(p.pkg.Path+"."+s.Name(), p.reader.prog.Pos(s.Pos())))
		s.set.show(w)
		fmt.Fprintln(w)
	}
	for _, in := range p.injectors {
		fmt.Fprintf(w, "injector %s\n", diag.At(p.pkg.Path+"."+in.name, in.pos))
		var needs, builds []string
		for _, n := range in.inputs {
			needs = append(needs, short(n.gives()))
		}
		for _, n := range in.steps {
			builds = append(builds, n.row())
		}
		section(w, "needs", needs)
		section(w, "gives", []string{in.results.list(short(in.result()))})
		section(w, "builds", builds)
		fmt.Fprintln(w)
	}
}

func (s *set) show(w io.Writer) {
	var includes, needs, gives []string
	for _, it := range s.items {
		if it.set != nil && it.set.name != "" {
			includes = append(includes, it.set.name)
		}
	}
	listings := s.flatten()
	var shown typeutil.Map
	for _, l := range listings {
		shown.Set(l.Result, true)
		gives = append(gives, l.row())
	}
	for _, l := range listings {
		params := l.Params
		if l.Variadic() {
			params = params[:len(params)-1]
		}
		for _, t := range params {
			if shown.Set(t, true) == nil {
				needs = append(needs, short(t))
			}
		}
	}
	section(w, "includes", includes)
	section(w, "needs", needs)
	section(w, "gives", gives)
}

// row returns what p gives and, after a tab, how.
func (p Provider) row() string {
	how := p.Name
	if p.Kind == Func {
		params := make([]string, len(p.Params))
		for i, t := range p.Params {
			params[i] = short(t)
		}
		how += "(" + strings.Join(params, ", ") + ")"
	}
	return short(p.Result) + "\t" + how
}

// section writes rows under a title, their cells aligned; nothing if there are none.
func section(w io.Writer, title string, rows []string) {
	if len(rows) == 0 {
		return
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, strings.Join(rows, "\n"))
	_ = table.Flush() // a Builder does not fail
	fmt.Fprintf(w, "\t%s:\n", title)
	for row := range strings.Lines(text.String()) {
		fmt.Fprint(w, "\t\t", row)
	}
}

// Diagrams returns the graph of each injector: its parameters, and what it builds.
func (p *Package) Diagrams() []diagram.Graph {
	var graphs []diagram.Graph
	for _, in := range p.injectors {
		g := diagram.Graph{Name: in.name, Package: p.pkg.Path, Injector: true, Pos: in.pos}
		index := map[*node]int{}
		for i, n := range slices.Concat(in.inputs, in.steps) {
			index[n] = i
			g.Nodes = append(g.Nodes, p.diagramNode(in, n))
			for _, need := range n.needs {
				edge := diagram.Edge{From: i, To: index[need], Kind: diagram.PlainEdge}
				if n.Kind == Bind {
					edge.Kind = diagram.BindingEdge
				}
				g.Edges = append(g.Edges, edge)
			}
		}
		graphs = append(graphs, g)
	}
	return graphs
}

func (p *Package) diagramNode(in *injector, n *node) diagram.Node {
	d := diagram.Node{Type: short(n.gives())}
	if n.param != nil {
		d.Kind, d.Pos = diagram.Input, p.reader.prog.Pos(n.param.Pos())
		if n.param.Name() != "_" {
			d.Name = n.param.Name()
		}
		return d
	}
	d.Kind, d.Pos, d.Module = diagram.Hidden, n.item.pos, n.in.name
	if n.Kind == Bind {
		d.Kind = diagram.Binding
	} else {
		d.Provider, d.ProviderPos = n.Name, n.Pos
	}
	if n == in.output {
		d.Kind = diagram.Result
	}
	return d
}
