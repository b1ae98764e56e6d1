package wire

import (
	"fmt"
	"io"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/diagram"
)

// Show lists the package's sets and injectors, with what each needs and gives.
// It leaves out those that [Package.Check] cannot read.
func (p *Package) Show(w io.Writer) {
	for _, s := range p.sets() {
		fmt.Fprintf(w, "provider set %s\n", s.name)
		s.set.show(w)
	}
	for _, in := range p.injectors {
		fmt.Fprintf(w, "injector %s.%s\n", p.pkg.Name, in.name)
		for _, n := range in.inputs {
			fmt.Fprintf(w, "\tneeds %s\n", short(n.gives()))
		}
		for _, n := range in.steps {
			fmt.Fprintf(w, "\tbuilds %s with %s\n", short(n.Result), n.Name)
		}
		fmt.Fprintf(w, "\tgives %s\n", in.results.list(short(in.sig.Results().At(0).Type())))
	}
}

func (s *set) show(w io.Writer) {
	for _, it := range s.items {
		if it.set != nil && it.set.name != "" {
			fmt.Fprintf(w, "\tincludes %s\n", it.set.name)
		}
	}
	listings := s.flatten()
	var shown typeutil.Map
	for _, l := range listings {
		shown.Set(l.Result, true)
	}
	for _, l := range listings {
		params := l.Params
		if l.Variadic() {
			params = params[:len(params)-1]
		}
		for _, t := range params {
			if shown.Set(t, true) == nil {
				fmt.Fprintf(w, "\tneeds %s\n", short(t))
			}
		}
	}
	for _, l := range listings {
		fmt.Fprintf(w, "\tgives %s with %s\n", short(l.Result), l.Name)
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
