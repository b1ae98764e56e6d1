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
		c.Embeds = c.Closer != "" && g.EmbeddedNeed(n, n.Type) != nil
	}
	return c
}

// EmbeddedNeed returns a need of n that could be a closer which t, the type of its
// value, embeds. It returns nil if there is none.
func (g *Graph) EmbeddedNeed(n *Node, t Type) *Node {
	if Deref(t).Kind() != Struct {
		return nil
	}
	for _, f := range Deref(t).Fields() {
		if !f.Embedded {
			continue
		}
		if f.Type.Closer() != "" {
			if need := g.NeedAs(n, f.Type); need != nil {
				return need
			}
		}
		if f.Type.Kind() == Struct { // by value, so this ends
			if need := g.EmbeddedNeed(n, f.Type); need != nil {
				return need
			}
		}
	}
	return nil
}

// NeedAs returns a component that n is given and that is assignable to t, or nil.
func (g *Graph) NeedAs(n *Node, t Type) *Node {
	for _, e := range n.Needs {
		if e.Kind == plan.Plain && g.Nodes[e.To].Type.AssignableTo(t) {
			return g.Nodes[e.To]
		}
	}
	return nil
}
