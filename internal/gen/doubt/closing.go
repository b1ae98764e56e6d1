package doubt

import (
	"go/types"
	"slices"

	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts components that are never stopped or closed.

func (c *checker) checkClosing(n *graph.Node) {
	tags, closing := n.Tags(), c.env.Plan.Steps[n.Index].Close
	switch {
	case tags.Stop != "" || n.Role.Helper():
	case n.Runs() && !c.runTakesContext(n):
		c.checkStoppable(n, closing)
	case n.Runs() && slices.Contains([]string{"Stop", "GracefulStop", "Shutdown"}, tags.Close):
		word := stopTag(tags.Close)
		fix := fix{text: "write " + word + " in place of close=" + tags.Close}
		if c.isOwn(n.Place.Pos) {
			fix.change = &diag.Change{Old: "close=" + tags.Close, New: word}
		}
		c.warn(n, fix, "close=%s is called only once %s has returned, which may wait for that very call until the deadline", tags.Close, tags.Run)
		c.warnings[len(c.warnings)-1].Word = "close"
	case closing.Owned && closing.Method == "" && !closing.Never && !closing.Cleanup && !c.takenAsItIs(n):
		c.checkCloser(n)
	}
}

func stopTag(method string) string {
	if method == "Stop" {
		return "stop"
	}
	return "stop=" + method
}

// takenAsItIs reports whether an explicit environment leaves n to the code around
// it, as an injector would: it has no field, or it is a wire set's application,
// which the caller both runs and stops.
func (c *checker) takenAsItIs(n *graph.Node) bool {
	if !c.g.Explicit || n.Place == nil {
		return c.g.Explicit
	}
	if o := origin(n); o == nil || !o.Listing.Wire || n.Active() {
		return false
	}
	return slices.ContainsFunc(c.g.Inspector.Methods(n.Type), func(m graph.Method) bool {
		return hasAnyPrefix(m.Name, "Run", "Start", "Serve", "Listen")
	})
}

func (c *checker) runTakesContext(n *graph.Node) bool {
	params := graph.CalledType(n.Type, n.Tags().Run, c.g.Inspector).Signature().Params
	return slices.ContainsFunc(params, graph.IsContext)
}

// checkStoppable looks at a runner that only its closer could stop.
func (c *checker) checkStoppable(n *graph.Node, closing plan.Closing) {
	t := valueType(n)
	var reason string
	switch owner := c.g.EmbeddedNeed(n, t); {
	case closing.Method != "" || closing.Cleanup:
		return
	case !closing.Owned:
		reason = "it is not the environment's to close"
	case closing.Explicit:
		reason = "an explicit environment does not close it"
	case owner != nil:
		reason = "it is not closed, since it embeds " + c.name(owner)
	case t.Kind() != graph.Interface && t.Closer() == "":
		reason = "it has no closer"
	default:
		return
	}
	fix := fix{text: `name the method that stops it with dep:"stop=…"`}
	for _, name := range []string{"Shutdown", "GracefulStop", "Stop", "Close"} {
		if m := graph.MethodType(n.Type, name, c.g.Inspector); m != nil && graph.IsEnding(m) {
			fix = c.addTag(n, stopTag(name))
			break
		}
	}
	c.warn(n, fix, "nothing can stop the runner %s: it takes no context, and %s", n.Tags().Run, reason)
}

// checkCloser looks at a component that only its type could close.
func (c *checker) checkCloser(n *graph.Node) {
	t := valueType(n)
	if t.Closer() != "" {
		if owner, own := c.g.EmbeddedNeed(n, t), ownCloser(t); owner != nil && own != "" && !c.g.Explicit {
			c.warn(n, c.orNever(n, c.closeFix(n, own)), "its own %s is never called, since it embeds %s, which has another owner", own, c.name(owner))
		}
		return
	}
	if t.Kind() != graph.Pointer && t.Kind() != graph.Interface {
		if pointer := c.g.Inspector.PointerTo(t); pointer.Closer() != "" {
			c.warn(n, c.orNever(n, fix{text: "let its constructor return a " + pointer.String()}),
				"it is never closed: %s has a pointer receiver", pointer.Closer())
			return
		}
	}
	for _, name := range []string{"Stop", "Shutdown"} {
		if fn, _ := method(t, name); fn != nil && endsItself(graph.MethodType(t, name, c.g.Inspector)) && !c.isGiven(n, t, name) {
			c.warn(n, c.orNever(n, c.closeFix(n, name)), "it is never closed: %s is called only if a tag says so", name)
			return
		}
	}
}

// orNever adds close=- to a fix, if the user can tag n.
func (c *checker) orNever(n *graph.Node, f fix) fix {
	if n.Place == nil || !c.isOwn(n.Place.Pos) {
		return f
	}
	return f.or(`tag it dep:"close=-"`)
}

// isGiven reports whether a method of t, the type of n's value, may be that of a
// component which n is given: one that it embeds, or returns as an interface.
func (c *checker) isGiven(n *graph.Node, t graph.Type, name string) bool {
	_, path, _ := types.LookupFieldOrMethod(gotype.Types(t), false, nil, name)
	for _, i := range path {
		if c.g.NeedAs(n, t) != nil {
			return true
		}
		if s := graph.Deref(t); s.Kind() == graph.Struct && i < len(s.Fields()) {
			t = s.Fields()[i].Type
		}
	}
	return false
}

// ownCloser returns a closer that t declares itself, or "".
func ownCloser(t graph.Type) string {
	for _, name := range []string{t.Closer(), "Close"} {
		if fn, promoted := method(t, name); fn != nil && !promoted {
			return name
		}
	}
	return ""
}

// endsItself reports whether a method of this type could end its receiver. One that
// takes more than says how, such as the name of a job, ends something else.
func endsItself(t graph.Type) bool {
	sig := t.Signature()
	params := sig.Params
	if sig.Variadic {
		params = params[:len(params)-1]
	}
	return !slices.ContainsFunc(params, func(p graph.Type) bool {
		return !graph.IsContext(p) && !graph.Is(p, "time", "Duration") && p.Kind() != graph.Bool
	})
}

// closeFix says how to have a method of n called at the end.
func (c *checker) closeFix(n *graph.Node, name string) fix {
	switch m := graph.MethodType(n.Type, name, c.g.Inspector); {
	case m == nil || !graph.IsEnding(m):
		return fix{text: "let its constructor return a cleanup that calls " + name}
	case n.Active():
		return c.addTag(n, stopTag(name))
	}
	return c.addTag(n, "close="+name)
}
