package graph

import (
	"errors"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// plan writes down what has been decided for g. A step has its node's index.
func (g *Graph) plan(order []int) *plan.Plan {
	p := &plan.Plan{Name: g.Name, Package: g.pkg, Steps: make([]plan.Step, len(g.Nodes)), Order: order}
	buildable := g.buildable()
	for i, n := range g.Nodes {
		n.describe(&p.Steps[i])
		p.Steps[i].Buildable = buildable[i]
	}
	return p
}

var errNoSource = errors.New("nothing provides it")

func (n *Node) describe(s *plan.Step) {
	tags := n.Tags()
	*s = plan.Step{
		Name: n.Name, Type: n.Type, Role: n.Role, Twin: n.Twin, Of: n.Of,
		Source: n.Source, Needs: n.Needs, Err: n.Problems.Err(),
		TakesContext: n.Context, TakesEnv: n.Env, TakesSelf: n.Open,
		Needed: n.Needed, Eager: n.Eager,
		Input: tags.Input, All: tags.All, Default: tags.Default, Global: tags.Global,
		Placeholder: n.takesPlaceholder(), Local: n.Local(), Advice: n.Advice, Close: n.closing(),
	}
	if n.Place != nil {
		s.Place = &n.Place.Place
	}
	if n.Provider != nil {
		s.Provider = n.Provider.Origin
	}
	if s.Err == nil && !n.Sound() {
		s.Err = errNoSource
	}
	if n.Runs() {
		s.Run = tags.Run
	}
}

func (n *Node) closing() plan.Closing {
	name := n.Tags().Close
	c := plan.Closing{
		Owned:   n.Source == plan.Fill || n.Source == plan.Call && n.Provider.Kind == Builds,
		Never:   name == tag.Never,
		Cleanup: n.Provider != nil && n.Provider.Cleanup,
	}
	if !c.Never && (n.Own() || n.Role == plan.Body) {
		c.Method = name
	}
	return c
}
