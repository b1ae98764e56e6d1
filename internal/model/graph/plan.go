package graph

import (
	"errors"
	"slices"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// plan writes down what has been decided for g. A step has its node's index.
func (g *Graph) plan(order, closing []int) *plan.Plan {
	p := &plan.Plan{Name: g.Name, Package: g.pkg, Steps: make([]plan.Step, len(g.Nodes)), Order: order, Closing: closing}
	buildable := g.buildable()
	takesEnv := slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Env || n.Open })
	for i, n := range g.Nodes {
		g.writeStep(&p.Steps[i], n)
		p.Steps[i].Buildable = buildable[i]
		p.Steps[i].Placeholder = takesEnv && n.takesPlaceholder() // which reads the type's fields
	}
	return p
}

var errNoSource = errors.New("nothing provides it")

func (g *Graph) writeStep(s *plan.Step, n *Node) {
	tags := n.Tags()
	*s = plan.Step{
		Name: n.Name, Type: n.Type, Role: n.Role, Twin: n.Twin, Of: n.Of,
		Source: n.Source, Needs: n.Needs, Err: n.Problems.Err(),
		TakesContext: n.Context, TakesEnv: n.Env, TakesSelf: n.Open,
		Root: n.root || n.Eager && n.Stored(), Needed: n.Needed, Eager: n.Eager,
		Input: tags.Input, All: tags.All, Default: tags.Default, Global: tags.Global, Invoke: n.Invokes(),
		Local: n.Local(), Advice: n.Advice, Close: g.closing(n),
		Conditional: n.conditional, Reads: n.Reads, StopsBefore: n.stopsBefore, Family: n.family,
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
	if n.Stored() {
		s.Start, s.Run, s.Stop = tags.Start, tags.Run, tags.Stop
	}
	for _, c := range n.conditions {
		if c.node != plan.None {
			s.If = append(s.If, plan.When{Step: c.node, Not: c.not})
		}
	}
}

// closing decides how n is closed, as far as types can tell.
func (g *Graph) closing(n *Node) plan.Closing {
	builds := n.Source == plan.Call && n.Provider != nil && n.Provider.Kind == Builds
	if !builds && n.Source != plan.Fill || n.Role.Helper() || n.Invokes() {
		return plan.Closing{}
	}
	c := plan.Closing{Owned: true, Method: n.CloseMethod(), Never: n.Tags().Close == tag.Never, Cleanup: builds && n.Provider.Cleanup}
	c.Explicit = g.Explicit
	c.Dynamic = n.Type.Kind() == Interface || n.Type.Kind() == Any
	if !c.Dynamic {
		c.Closer = n.Type.Closer()
		c.Embeds = c.Closer != "" && g.embedsNeed(n)
	}
	return c
}

// embedsNeed reports whether the type of n embeds a closer that one of its needs
// could be.
func (g *Graph) embedsNeed(n *Node) bool {
	s := Deref(n.Type)
	return s.Kind() == Struct && slices.ContainsFunc(s.Fields(), func(f Field) bool {
		return f.Embedded && f.Type.Closer() != "" && slices.ContainsFunc(n.Needs, func(e plan.Edge) bool {
			return e.Kind == plan.Plain && g.Nodes[e.To].Type.AssignableTo(f.Type)
		})
	})
}
