package graph

import (
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// linkMethods checks the methods that the tags of the nodes name, and finds the
// arguments of those that take components.
func (g *Graph) linkMethods(nodes []*Node) {
	for _, n := range nodes {
		tags := n.Tags()
		if !tags.Active() && tags.Close == "" || !n.Own() || g.Body(n).broken {
			continue
		}
		if tags.Close != "" && tags.Close != tag.Never {
			g.checkEnding(n, "close", tags.Close)
		}
		if tags.Stop != "" {
			g.checkEnding(n, "stop", tags.Stop)
		}
		if tags.Active() {
			g.linkActive(n)
		}
	}
}

// checkEnding checks a stop or close method.
func (g *Graph) checkEnding(n *Node, word, name string) {
	if t := g.taggedMethod(n, word, name); t != nil && !IsEnding(t) {
		g.rejectTag(n, word, name, "name a method that takes at most a context, and returns nothing, an error or a context to wait for",
			"the method is a %s", t)
	}
}

// IsEnding reports whether a method of type t can be named by stop= or close=.
func IsEnding(t Type) bool {
	sig := t.Signature()
	results := sig.Results
	if len(results) > 0 && IsContext(results[0]) {
		results = results[1:]
	}
	return AtMostAContext(sig.Params) && AtMostAnError(results) && !sig.Generic
}

// linkActive checks the start and run methods of n. They get the with=
// components that its constructor has left.
func (g *Graph) linkActive(n *Node) {
	with, resolved := g.linking.unused[n.Index]
	if !resolved && !n.Tags().All {
		r := resolver{g: g, n: n}
		r.readWith()
		with = r.with
	}
	tags, known := n.Tags(), true
	for _, role := range []plan.Role{plan.StartCall, plan.RunCall} {
		word, name := "start", tags.Start
		if role == plan.RunCall {
			word, name = "run", tags.Run
		}
		if name == "" {
			continue
		}
		t := g.beginningMethod(n, word, name)
		if t == nil {
			known = false
			continue
		}
		sig := t.Signature()
		takesContext := len(sig.Params) > 0
		if !AtMostAContext(sig.Params) {
			var call *Node
			call, with = g.addCall(role, n, name, sig, with)
			takesContext, known = call.Context, known && call.Sound() && !call.Env
		}
		if role == plan.RunCall && !takesContext && tags.Stop == "" && !g.mayClose(n) {
			g.reject(n, "give "+name+" a context parameter, or name the method that stops it with stop=",
				"nothing could stop the runner %s: it takes no context, and the component is never closed", name).about("run")
		}
	}
	if known {
		g.failUnused(n, with)
	}
}

// beginningMethod returns the type of a start or run method, or rejects n.
func (g *Graph) beginningMethod(n *Node, word, name string) Type {
	t := n.Type
	if word != "run" || !RunsItself(n.Type, name, g.Inspector) {
		t = g.taggedMethod(n, word, name)
	}
	if t != nil && !isBeginning(t) {
		g.rejectTag(n, word, name, "name a method that returns nothing or an error", "the method is a %s", t)
		return nil
	}
	return t
}

// isBeginning reports whether a method of type t can be named by start= or run=.
func isBeginning(t Type) bool { return AtMostAnError(t.Signature().Results) && !t.Signature().Generic }

// RunsItself reports whether the run method called name is, for a component of
// type t, the component itself: a func with no method Run.
func RunsItself(t Type, name string, in Inspector) bool {
	return name == "Run" && t.Kind() == Func && MethodType(t, name, in) == nil
}

// CalledType returns the type of what a tag that names this method of t calls:
// the method, or a func that runs itself. It returns nil if there is neither.
func CalledType(t Type, name string, in Inspector) Type {
	if RunsItself(t, name, in) {
		return t
	}
	return MethodType(t, name, in)
}

// MethodName returns the start or run method whose call the helper n prepares.
func (g *Graph) MethodName(n *Node) string {
	if n.Role == plan.StartCall {
		return g.Nodes[n.Of].Tags().Start
	}
	return g.Nodes[n.Of].Tags().Run
}

// CloseMethod returns the method that close= names for the value of n, if any.
func (n *Node) CloseMethod() string {
	if name := n.Tags().Close; name != tag.Never && (n.Own() || n.Role == plan.Body) {
		return name
	}
	return ""
}

// MethodType returns the type of a method of t, or nil.
func MethodType(t Type, name string, in Inspector) Type {
	for _, m := range in.Methods(t) {
		if m.Name == name {
			return m.Type
		}
	}
	return nil
}

// addCall adds the helper that finds the arguments of a method of n. It returns
// what is left of with.
func (g *Graph) addCall(role plan.Role, n *Node, name string, sig Signature, with []*Node) (call *Node, left []*Node) {
	p := &Provider{
		Origin: methodOrigin{"(" + n.Type.String() + ")." + name, n.Pos()}, Kind: Invokes, Module: n.Module,
		Params: sig.Params, Variadic: sig.Variadic, Err: len(sig.Results) > 0,
	}
	call = g.addHelper(role, n, p)
	r := resolver{g: g, n: call, self: n, with: with}
	r.call(p)
	return call, r.with
}

// addHelper adds a node that prepares the call of p for n.
func (g *Graph) addHelper(role plan.Role, n *Node, p *Provider) *Node {
	helper := g.add(role, n.Name, n.Type, nil)
	helper.Of, helper.Module = n.Index, p.Module
	helper.Source, helper.Provider = plan.Call, p
	return helper
}

// A methodOrigin is a method that a tag names. Its position is the tag's.
type methodOrigin struct {
	name string
	pos  diag.Pos
}

func (m methodOrigin) Name() string     { return m.name }
func (m methodOrigin) Pos() diag.Pos    { return m.pos }
func (m methodOrigin) Same(Origin) bool { return false }

// mayClose reports whether n could be closed, for all that its type shows.
func (g *Graph) mayClose(n *Node) bool {
	switch p := n.Provider; {
	case n.Tags().Close == tag.Never || n.Source == plan.Input || n.Source == plan.Alias:
		return false
	case n.Tags().Close != "" || n.Type.Kind() == Interface || p != nil && p.Cleanup:
		return true
	case n.Source != plan.Call && n.Source != plan.Fill:
		return true // an option may yet give it a constructor
	}
	return n.Type.Closer() != ""
}

// IsCloser reports whether a method of this name and type closes a value with no
// tag to say so.
func IsCloser(name string, t Type) bool {
	sig := t.Signature()
	if !isCleanup(t) || sig.Generic {
		return false
	}
	return name == "Close" || name == "Shutdown" && len(sig.Params) == 1 && len(sig.Results) == 1
}

// taggedMethod returns the type of the method that a tag of n names, or rejects n.
func (g *Graph) taggedMethod(n *Node, word, name string) Type {
	if !exported(name) {
		g.rejectTag(n, word, name, "export the method", "the method must be exported")
		return nil
	}
	if t := MethodType(n.Type, name, g.Inspector); t != nil {
		if t.Signature().Generic {
			g.rejectTag(n, word, name, "add a method without them that calls it, and name that", "the method has type parameters")
			return nil
		}
		return t
	}
	var names []string
	for _, m := range g.Inspector.Methods(n.Type) {
		names = append(names, m.Name)
	}
	fix := "name one of its methods with " + word + "=Method"
	var change *diag.Change
	if nearest, near := diag.Nearest(name, names); near {
		fix = "did you mean " + word + "=" + nearest + "?"
		change = &diag.Change{Old: word + "=" + name, New: word + "=" + nearest}
	}
	if pointer := g.Inspector.PointerTo(n.Type); MethodType(pointer, name, g.Inspector) != nil {
		fix, change = "the method has a pointer receiver: make the field a "+pointer.String(), nil
	}
	g.rejectTag(n, word, name, fix, "%s has no method %s", n.Type, name).Change = change
	return nil
}
