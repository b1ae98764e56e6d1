package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/gen/show"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/model/plan"
)

// Items lists what the folder declares, with what each needs and gives.
func (f *Folder) Items() (items []show.Item) {
	for _, env := range f.Envs {
		items = append(items, newView(env).item())
	}
	for _, pkg := range f.Wire {
		items = append(items, pkg.Items()...)
	}
	return items
}

// Diagrams draws what the folder declares. The graph of an injector has its unused
// providers only if asked.
func (f *Folder) Diagrams(unused bool) (graphs []diagram.Graph) {
	for _, env := range f.Envs {
		graphs = append(graphs, env.Diagram())
	}
	for _, pkg := range f.Wire {
		graphs = append(graphs, pkg.Diagrams(unused)...)
	}
	return graphs
}

// A view is an environment with what it takes to tell its components apart.
type view struct {
	Env
	names      gotype.Names
	named      map[string]int // how many components have each name
	usedSource map[source]bool
}

// A source is one entry of a list. That of a wire.Struct gives two components.
type source struct {
	name string
	pos  diag.Pos
}

func newView(e Env) *view {
	v := &view{Env: e, named: map[string]int{}, usedSource: map[source]bool{}}
	for i, n := range e.Graph.Nodes {
		v.names.Add(gotype.Types(n.Type))
		v.names.AddPackage(v.origin(i).Package())
		if set := v.origin(i).Listing.Set; set != nil {
			v.names.AddPackage(set.Pkg())
		}
		if n.Role == plan.Hidden || n.Role == plan.Declared {
			v.named[n.Name]++
		}
		if n.Provider != nil && e.Plan.Steps[i].Buildable {
			v.usedSource[v.source(i)] = true
		}
	}
	return v
}

// origin returns the source of the provider of step i. It is zero if there is none.
func (v *view) origin(i int) *scan.Origin {
	if o, ok := v.Plan.Steps[i].Provider.(*scan.Origin); ok {
		return o
	}
	return new(scan.Origin)
}

func (v *view) source(i int) source {
	return source{v.Plan.Steps[i].Provider.Name(), v.origin(i).Listing.Pos}
}

// unused reports whether step i is a provider's result that is never built.
func (v *view) unused(i int) bool {
	return v.Plan.Steps[i].Role == plan.Hidden && !v.Plan.Steps[i].Buildable
}

func (v *view) typeName(i int) string { return v.names.Type(gotype.Types(v.Graph.Nodes[i].Type)) }

// name returns what step i is called. A hidden component goes by its type where its
// short name could mean another.
func (v *view) name(i int) string {
	n := v.Graph.Subject(v.Graph.Nodes[i])
	if n.Role == plan.Hidden && v.named[n.Name] > 1 {
		return v.typeName(n.Index)
	}
	return n.Name
}

// Diagram draws e, even if it has problems.
func (e Env) Diagram() diagram.Graph {
	v := newView(e)
	d := diagram.Draw(v.Plan, func(i int, n *diagram.Node) {
		n.Module, n.Unused = cmp.Or(n.Module, v.names.Object(v.origin(i).Listing.Set)), v.unused(i)
		n.Qualify(v.typeName(i))
	})
	d.Pos = v.Pos
	return d
}

func (v *view) item() show.Item {
	item := show.Item{Title: "environment " + diag.At(v.Type.Pkg().Path()+"."+v.Type.Name(), v.Pos) + ", built by " + v.Func}
	section := func(title string, minor bool, keep func(i int, s *plan.Step) bool) {
		section := show.Section{Title: title, Minor: minor}
		for i := range v.Plan.Steps {
			if keep(i, &v.Plan.Steps[i]) {
				section.Rows = append(section.Rows, v.row(i))
			}
		}
		item.Sections = append(item.Sections, section)
	}
	section("needs", false, func(_ int, s *plan.Step) bool { return s.Stored() && s.Input })
	section("gives", false, func(_ int, s *plan.Step) bool { return s.Stored() && !s.Input })
	section("hidden", true, func(i int, s *plan.Step) bool {
		return s.Place == nil && !s.Role.Helper() && (s.Needed || s.Role == plan.Hidden && !v.unused(i))
	})
	section("unused", false, func(i int, _ *plan.Step) bool { return v.unused(i) && !v.usedSource[v.source(i)] })
	section("global advice cannot reach", true, func(i int, s *plan.Step) bool { return s.Needed && slices.Contains(v.Plan.Unreached, i) })
	return item
}

// row says how a step is made, and what is put around it.
func (v *view) row(i int) show.Row {
	p := v.Plan
	body, value := &p.Steps[p.Body(i)], &p.Steps[p.Value(i)]
	row := show.Row{Cells: []string{p.Steps[i].Name, v.typeName(i)}}
	for _, edge := range body.Needs {
		if edge.Kind == plan.Plain || !edge.Strong() {
			row.Args = append(row.Args, v.name(edge.To))
		}
	}
	switch body.Source {
	case plan.Call:
		origin := v.origin(p.Body(i))
		row.Before = v.names.Requalify(origin.Name(), origin.Package())
		if origin.Object() != nil || len(row.Args) > 0 { // a wire.Value is no call
			row.Before, row.After = row.Before+"(", ")"
		}
	case plan.Fill:
		row.Before = "filled with "
	case plan.Alias:
		row.Before = "from "
	case plan.Group:
		row.Before, row.After = "all of [", "]"
	default:
		row.Args = nil
	}
	if p.Body(i) != i {
		row.Before = strings.TrimSuffix("lazy, "+row.Before, ", ")
	}

	var facts, advice []string
	for _, layer := range value.Advice {
		advice = append(advice, p.Steps[layer.Step].Name)
	}
	if len(advice) > 0 {
		facts = append(facts, "advised by "+strings.Join(slices.Compact(advice), " and "))
	}
	if value.Local {
		facts = append(facts, "local")
	}
	if !v.unused(i) {
		facts = append(facts, p.Facts(p.Body(i))...)
	}
	if set := v.origin(p.Body(i)).Listing.Set; set != nil {
		facts = append(facts, "in "+v.names.Object(set))
	}
	if len(facts) > 0 && row.Before != "" {
		row.After += ", "
	}
	row.After += strings.Join(facts, ", ")
	return row
}
