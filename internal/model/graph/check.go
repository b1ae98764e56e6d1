package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// checkMethods rejects run and close= tags that name no fitting method.
func (g *Graph) checkMethods(nodes []*Node) {
	for _, n := range nodes {
		tags := n.Tags()
		if tags.Run == "" && tags.Close == "" || !n.Own() || g.body(n).broken {
			continue
		}
		if tags.Close != "" && tags.Close != tag.Never {
			if t := g.taggedMethod(n, "close", tags.Close); t != nil {
				if _, _, ok := action(t); !ok {
					g.reject(n, "name a method that takes at most a context and returns at most an error", "close=%s: the method is a %s", tags.Close, t)
				}
			}
		}
		if tags.Run != "" {
			g.checkRunner(n)
		}
	}
}

func (g *Graph) checkRunner(n *Node) {
	name := n.Tags().Run
	t := g.taggedMethod(n, "run", name)
	if t == nil {
		return
	}
	switch takesContext, returnsError, ok := action(t); {
	case !ok || !returnsError:
		g.reject(n, "name a func(context.Context) error or a func() error", "run=%s: the method is a %s", name, t)
	case !takesContext && !g.mayClose(n):
		g.reject(n, "give "+name+" a context parameter, or name the method that stops it with close=",
			"nothing could stop the runner %s: it takes no context, and the component is never closed", name)
	}
}

// mayClose reports whether n could be closed, for all that its type shows.
func (g *Graph) mayClose(n *Node) bool {
	switch p := n.Provider; {
	case n.Tags().Close == tag.Never || n.Source == plan.Input || n.Source == plan.Alias:
		return false
	case n.Tags().Close != "" || n.Type.Kind() == Interface || n.Source != plan.Call && n.Source != plan.Fill || p != nil && p.Cleanup:
		return true
	}
	return slices.ContainsFunc(g.Inspector.Methods(n.Type), func(m Method) bool {
		takesContext, returnsError, ok := action(m.Type)
		return ok && (m.Name == "Close" || m.Name == "Shutdown" && takesContext && returnsError)
	})
}

// taggedMethod returns the type of the method that a tag of n names, or rejects n.
func (g *Graph) taggedMethod(n *Node, word, name string) Type {
	if !exported(name) {
		g.reject(n, "export the method", "%s=%s: the method must be exported", word, name)
		return nil
	}
	var names []string
	for _, m := range g.Inspector.Methods(n.Type) {
		if m.Name == name {
			return m.Type
		}
		names = append(names, m.Name)
	}
	fix := "name one of its methods with " + word + "=Method"
	if nearest, near := diag.Nearest(name, names); near {
		fix = "did you mean " + word + "=" + nearest + "?"
	}
	pointer := g.Inspector.PointerTo(n.Type)
	if slices.ContainsFunc(g.Inspector.Methods(pointer), func(m Method) bool { return m.Name == name }) {
		fix = "the method has a pointer receiver: make the field a " + pointer.String()
	}
	g.reject(n, fix, "%s=%s: %s has no method %s", word, name, n.Type, name)
	return nil
}

// checkLocals rejects local fields that dep.Local could not tell apart. A
// parent's count too: a loan meant for one would be reached through the other.
func (g *Graph) checkLocals() {
	var first map[int]*Node
	for _, n := range g.Nodes {
		if !n.Tags().Local || n.Role != plan.Target && (n.Role != plan.Declared || LazyElem(n.Type) != nil) {
			continue
		}
		if other := first[n.Type.ID()]; other != nil {
			if n.Level() > other.Level() {
				n, other = other, n
			}
			p := g.reject(n, "give one of them a type of its own", "two local fields have type %s", n.Type)
			p.Notes = []string{"the other is " + g.describe(other)}
			continue
		}
		if first == nil {
			first = map[int]*Node{}
		}
		first[n.Type.ID()] = n
	}
}
