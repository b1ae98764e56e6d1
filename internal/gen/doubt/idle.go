package doubt

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// This file doubts what is written and has no effect.

// checkView doubts a view or a filled struct whose fields are all out of reach.
func (c *checker) checkView(n *graph.Node, view graph.Arg) {
	fields := graph.Deref(view.Type).Fields()
	unreachable := slices.IndexFunc(fields, func(f graph.Field) bool {
		tags, _ := tag.Parse(f.Tag, tag.View) // the graph has reported any problem
		return f.Name != "_" && !tags.Skip
	})
	if len(view.Fields) > 0 || unreachable < 0 {
		return
	}
	what := "the view " + view.Type.String() + " that it takes"
	if n.Source == plan.Fill && view.Field == nil {
		what = "it"
	}
	c.warn(n, fix{text: "export the fields that should get a component, such as " + fields[unreachable].Name},
		"%s has no exported field, so nothing is set", what)
}

// checkBlankFields doubts the tags of blank fields, which are no components.
func (c *checker) checkBlankFields() {
	c.checkBlanksOf(c.g.Type, nil)
	for _, module := range c.g.Modules {
		c.checkBlanksOf(module.Field().Type, module.Path)
	}
}

func (c *checker) checkBlanksOf(t graph.Type, path []graph.Field) {
	for _, f := range t.Fields() {
		if f.Name != "_" {
			continue
		}
		if tags, _ := tag.Parse(f.Tag, tag.Component); tags.Present && !tags.Skip && tags.Invoke == "" {
			c.warnings = append(c.warnings, diag.Problem{
				Pos:  c.fieldPosition(append(slices.Clip(path), f)),
				Text: c.g.Name + ": the tag of this blank field does nothing",
				Fix:  `give the field a name, or call a function for its effect with dep:"invoke=…"`,
			})
		}
	}
}

// checkNested doubts an environment that is built as a component and has something to start.
func (c *checker) checkNested(n *graph.Node) {
	nested := nestedLayout(n)
	if nested == nil || n.Active() {
		return
	}
	var active []string
	for _, m := range nested.Nodes {
		if m.Active() {
			active = append(active, m.Name)
		}
	}
	if len(active) > 0 {
		c.warn(n, fix{text: "embed " + nested.Type.String() + " as a module"},
			"%s is never started: an environment inside another is only built and closed", strings.Join(active, " and "))
	}
}

// nestedLayout returns the environment that the constructor of n builds, or nil.
func nestedLayout(n *graph.Node) *graph.Graph {
	if n.Source != plan.Call || n.Provider == nil || !n.Provider.Lifecycle || graph.Deref(n.Provider.Result).Kind() != graph.Struct {
		return nil
	}
	return graph.New(graph.Deref(n.Provider.Result))
}
