package vet

import (
	"go/token"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

const notCallable = " is not an interface, a func or a record"

func (c *checker) checkWrap(call call) {
	switch t := call.arg; {
	case t == nil:
	case c.isFake(t):
		c.reportWrappedFake(call)
	case !graph.Callable(t):
		c.report(call.CallExpr, diag.Problem{
			Text: "advice.Wrap will panic: " + t.String() + notCallable,
			Fix:  "name an interface that it implements, as in advice.Wrap[I](…)",
		})
	case c.lacksProxy(t):
		c.report(call.CallExpr, noProxy("advice.Wrap will panic", t))
	}
}

// lacksProxy reports whether t is an interface for which the program is known
// to have no proxy. A library cannot know: its importer may generate one.
func (c *checker) lacksProxy(t graph.Type) bool {
	if t.Kind() != graph.Interface || c.known.proxies[keyOf(t)] {
		return false
	}
	_, name := t.Name()
	return c.seesProgram() || name != "" && !token.IsExported(name)
}

// seesProgram reports whether the summaries cover the program that the
// declaration being checked runs in. Nothing imports a test.
func (c *checker) seesProgram() bool {
	return c.root || strings.HasSuffix(c.Fset.File(c.decl.Pos()).Name(), "_test.go")
}

func noProxy(what string, t graph.Type) diag.Problem {
	return diag.Problem{
		Text: what + ": the interface " + t.String() + " has no generated proxy",
		Fix:  "add //dep:proxy to its declaration, or //dep:proxy " + t.String() + " to this file, and run go generate",
	}
}

// checkLocal checks a call whose value is meant for the local field of a type.
func (c *checker) checkLocal(call call) {
	if call.arg == nil {
		return
	}
	t := shapeOf(call.arg)
	if slices.ContainsFunc(c.known.locals, func(l Shape) bool { return l.Key == t.Key || l.Key == "" }) {
		return
	}
	p := diag.Problem{Text: call.String() + " reaches no component: "}
	meant := slices.IndexFunc(c.known.locals, t.implements)
	switch field, fixed := c.known.fixed[t.Key]; {
	case fixed:
		p.Text += field + " is not tagged local"
		p.Fix = `tag it dep:"local"`
	case meant >= 0 && (!t.Interface || c.seesProgram()):
		local := c.known.locals[meant].Name
		p.Text += "the local field has type " + local
		p.Fix = "write " + call.name + "[" + local + "]"
	case !graph.Callable(call.arg):
		p.Text += t.Name + notCallable + ", so no local field has that type"
		p.Fix = "name the type of the field, as in " + call.name + "[I]"
	case c.seesProgram() && len(c.known.envs) > 0:
		p.Text += "no environment has a local field of that type"
		p.Fix = "add a field of type " + t.Name + ` tagged dep:"local"`
	default:
		return
	}
	c.report(call.CallExpr, p)
}
