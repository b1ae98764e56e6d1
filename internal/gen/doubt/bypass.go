package doubt

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts calls that go around advice, or around a local field.

// checkAdviceMissed doubts a consumer of the concrete type of an advised component.
func (c *checker) checkAdviceMissed(n *graph.Node) {
	if n.Source != plan.Call && n.Source != plan.Fill && n.Source != plan.Group || n.Role == plan.Condition || graph.IsAdvice(n.Type) {
		return
	}
	for _, e := range n.Needs {
		taken := c.g.Nodes[e.To]
		handedOver := e.Kind == plan.Plain || e.Kind == plan.Lazy
		if handedOver && len(taken.Tags().Advise) > 0 && !graph.Callable(taken.Type) && taken != c.g.Subject(n) {
			c.warn(n, fix{text: "let it take an interface that " + taken.Type.String() + " implements"},
				"it takes %s as a %s, so its calls miss the advice %s", taken.Name, taken.Type, strings.Join(taken.Tags().Advise, " and "))
		}
	}
}

// checkLoanMissed doubts an argument that is the source of a local field, under
// another interface for some of the same calls.
func (c *checker) checkLoanMissed(n *graph.Node, a graph.Arg) {
	got := c.g.Nodes[a.Node]
	// A field with from= is as good as a with=: it names the source.
	if a.Named || got.Source != plan.Alias || got.Place != nil || got.Replaced || n.Source == plan.Alias || graph.IsAdvice(n.Type) {
		return
	}
	source := c.g.Original(c.g.Nodes[got.Of])
	for _, local := range c.g.Nodes {
		if !local.Tags().Local || local.Type.Kind() != graph.Interface || local.Type.ID() == got.Type.ID() {
			continue
		}
		if c.g.Original(local) != source || c.passesThrough(got, local) {
			continue
		}
		if shared := c.sharedMethod(local.Type, got.Type); shared != "" {
			c.warn(n, fix{text: "let it take a " + local.Type.String() + `, or tag it dep:"with=` + source.Name + `" if it should work outside them`},
				"its %s is %s itself and not the local field %s, so its calls of %s miss each loan, such as a transaction",
				got.Type, c.name(source), local.Name, shared)
		}
	}
}

// passesThrough reports whether the alias n has its value by way of other.
func (c *checker) passesThrough(n, other *graph.Node) bool {
	for n != other && n.Source == plan.Alias && n.Of != plan.None {
		n = c.g.Nodes[n.Of]
	}
	return n == other
}

// sharedMethod returns a method of both interfaces that a loan can reach, or "". A
// loan travels in the leading context.
func (c *checker) sharedMethod(a, b graph.Type) string {
	others := c.g.Inspector.Methods(b)
	for _, m := range c.g.Inspector.Methods(a) {
		params := m.Type.Signature().Params
		if m.Name == "Close" || len(params) == 0 || !graph.IsContext(params[0]) {
			continue
		}
		if slices.ContainsFunc(others, func(other graph.Method) bool { return other.Name == m.Name }) {
			return m.Name
		}
	}
	return ""
}
