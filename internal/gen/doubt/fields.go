package doubt

import (
	"slices"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts the closers in a struct that is tagged fields. They are components,
// so they look as if they were closed, but only the struct is.

// checkFields looks at a struct that has no closer and no cleanup.
func (c *checker) checkFields(n *graph.Node) {
	step := c.env.Plan.Steps[n.Index]
	if !n.Tags().Fields || n.Source != plan.Call || step.TakesEnv || step.TakesSelf {
		return
	}
	for _, part := range c.g.Nodes {
		if part.Role != plan.Part || part.Type.Closer() == "" || c.holder(part) != n {
			continue
		}
		if c.mayBeGiven(n, part.Type) || c.consumerMayClose(part) {
			continue
		}
		fix := c.orNever(n, fix{text: "let its constructor return a cleanup that closes it"})
		c.warn(n, fix, "%s is never closed: the tag fields does not close what the struct holds", part.Name)
		return
	}
}

// holder returns the field of the environment that a part comes from.
func (c *checker) holder(part *graph.Node) *graph.Node {
	for part.Role == plan.Part {
		part = c.g.Nodes[part.Of]
	}
	return part
}

// mayBeGiven reports whether the constructor of n could get a t from one of its
// parameters, and so need not have opened it.
func (c *checker) mayBeGiven(n *graph.Node, t graph.Type) bool {
	isT := func(f graph.Field) bool { return f.Type.AssignableTo(t) }
	for _, e := range n.Needs {
		given := c.g.Nodes[e.To].Type
		if given.AssignableTo(t) || given.Closer() != "" {
			return true
		}
		if s := graph.Deref(given); s.Kind() == graph.Struct && slices.ContainsFunc(s.Fields(), isT) {
			return true
		}
	}
	return false
}

// consumerMayClose reports whether something that takes n is run or closed itself, as
// is a server that closes its listener.
func (c *checker) consumerMayClose(n *graph.Node) bool {
	isN := func(e plan.Edge) bool { return e.To == n.Index }
	for _, consumer := range c.g.Nodes {
		if !consumer.Needed || !slices.ContainsFunc(consumer.Needs, isN) {
			continue
		}
		if consumer.Source == plan.Alias {
			if c.consumerMayClose(consumer) {
				return true
			}
			continue
		}
		consumer = c.g.Subject(consumer)
		closing := c.env.Plan.Steps[consumer.Index].Close
		if consumer.Active() || closing.Cleanup || closing.Method != "" || valueType(consumer).Closer() != "" {
			return true
		}
	}
	return false
}
