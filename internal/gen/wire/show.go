package wire

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/show"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
)

// Items lists the package's sets and injectors, with what each needs and gives.
// It leaves out those that [Package.Check] cannot read.
func (p *Package) Items() (items []show.Item) {
	for _, s := range p.sets() {
		title := "provider set " + diag.At(p.pkg.Path+"."+s.Name(), p.reader.prog.Pos(s.Pos()))
		items = append(items, show.Item{Title: title, Sections: s.set.sections(), Height: s.set.height})
	}
	for _, in := range p.injectors {
		items = append(items, show.Item{Title: "injector " + diag.At(p.pkg.Path+"."+in.name, in.pos), Sections: in.sections()})
	}
	return items
}

// namesOf returns the names that tell the types and the sets of listings apart.
func namesOf(listings []listing, more ...types.Type) *gotype.Names {
	names := new(gotype.Names)
	for _, l := range listings {
		more = append(append(more, l.Params...), l.Result)
		if l.Func != nil {
			names.AddPackage(l.Func.Pkg())
		}
		if l.in != nil {
			names.AddPackage(l.in.Pkg())
		}
	}
	for _, t := range more {
		names.Add(t)
	}
	return names
}

func (in *injector) sections() []show.Section {
	names := namesOf(in.set.flatten(), in.sig)
	var needs, builds, unused []show.Row
	for _, n := range in.inputs {
		needs = append(needs, show.Row{Before: names.Type(n.gives())})
	}
	for _, n := range in.steps {
		builds = append(builds, n.row(names))
	}
	for _, l := range in.unused() {
		row := l.row(names)
		row.After += ", in " + cmp.Or(names.Object(l.in), "wire.Build")
		unused = append(unused, row)
	}
	return []show.Section{
		{Title: "needs", Rows: needs},
		{Title: "gives", Rows: []show.Row{{Before: in.results.list(names.Type(in.result()))}}},
		{Title: "builds", Rows: builds, Minor: true},
		{Title: "unused", Rows: unused},
	}
}

// unused returns what the injector's sets list and it does not need.
func (in *injector) unused() []listing {
	used := map[*item]bool{}
	for _, n := range in.steps {
		used[n.item] = true
	}
	return slices.DeleteFunc(in.set.flatten(), func(l listing) bool { return used[l.item] })
}

func (s *set) sections() []show.Section {
	listings := s.flatten()
	names := namesOf(listings)
	var includes, needs, gives []show.Row
	for _, it := range s.items {
		if it.set != nil && it.set.variable != nil {
			includes = append(includes, show.Row{Before: names.Object(it.set.variable)})
		}
	}
	var shown typeutil.Map
	for _, l := range listings {
		shown.Set(l.Result, true)
		gives = append(gives, l.row(names))
	}
	for _, l := range listings {
		params := l.Params
		if l.Variadic() {
			params = params[:len(params)-1]
		}
		for _, t := range params {
			if shown.Set(t, true) == nil {
				needs = append(needs, show.Row{Before: names.Type(t)})
			}
		}
	}
	return []show.Section{{Title: "includes", Rows: includes}, {Title: "needs", Rows: needs}, {Title: "gives", Rows: gives}}
}

// row says what p gives, and how.
func (p Provider) row(names *gotype.Names) show.Row {
	row := show.Row{Cells: []string{names.Type(p.Result)}, Before: p.Name}
	if p.Kind == Func {
		row.Before, row.After = names.Requalify(p.Name, p.Func.Pkg())+"(", ")"
		for _, t := range p.Params {
			row.Args = append(row.Args, names.Type(t))
		}
	}
	return row
}

// Diagrams returns the graph of each injector: its parameters, and what it builds.
// With unused it also has, without edges, what the injector lists and does not build.
func (p *Package) Diagrams(unused bool) []diagram.Graph {
	var graphs []diagram.Graph
	for _, in := range p.injectors {
		g := diagram.Graph{Name: in.name, Package: p.pkg.Path, Injector: true, Pos: in.pos}
		names := namesOf(in.set.flatten(), in.sig)
		index := map[*node]int{}
		for i, n := range slices.Concat(in.inputs, in.steps) {
			index[n] = i
			g.Nodes = append(g.Nodes, p.diagramNode(in, n, names))
			for _, need := range n.needs {
				edge := diagram.Edge{From: i, To: index[need], Kind: diagram.PlainEdge}
				if n.Kind == Bind {
					edge.Kind = diagram.BindingEdge
				}
				g.Edges = append(g.Edges, edge)
			}
		}
		if unused {
			for _, l := range in.unused() {
				d := p.diagramNode(in, &node{listing: l}, names)
				d.Unused = true
				g.Nodes = append(g.Nodes, d)
			}
		}
		graphs = append(graphs, g)
	}
	return graphs
}

func (p *Package) diagramNode(in *injector, n *node, names *gotype.Names) diagram.Node {
	d := diagram.Node{Type: short(n.gives())}
	d.Qualify(names.Type(n.gives()))
	if n.param != nil {
		d.Kind, d.Pos = diagram.Input, p.reader.prog.Pos(n.param.Pos())
		if n.param.Name() != "_" {
			d.Name = n.param.Name()
		}
		return d
	}
	d.Kind, d.Pos, d.Module = diagram.Hidden, n.item.pos, names.Object(n.in)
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
