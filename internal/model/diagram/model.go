// Package diagram is the picture of an environment or injector that people
// see: one model, which depgen fills from source and env from a running
// program, and its renderers.
//
// Package env links it, so it uses the standard library only. Each renderer
// is a function of its own, so that a binary holds only those that it calls.
package diagram

import (
	"cmp"
	"strings"
	"time"

	"github.com/knot/knot/internal/model/diag"
)

// A Graph is one environment or injector.
type Graph struct {
	Name     string // "App", "InitializeServer"
	Package  string // import path
	Injector bool   // a google/wire injector, not an environment
	Pos      diag.Pos
	Nodes    []Node // in the order in which they are to be listed
	Edges    []Edge
}

// A Node is one component.
type Node struct {
	// Name is the field's path ("DB", "Config.Addr"). It is empty for a
	// component that has none, which then goes by its type.
	Name string
	Type string // qualified by package name: "*sql.DB"
	// QualifiedType is Type with the ends of import paths, as in "*user/store.DB". It
	// is set only if the graph has several packages of such a name.
	QualifiedType string
	Kind          Kind
	Pos           diag.Pos // of the field or parameter

	Provider    string // "store.Open"; empty if no function makes it
	ProviderPos diag.Pos

	// Module is the embedded struct that declares the field, nested ones
	// joined by dots, or else the wire set that it comes from.
	Module string

	Lazy, Local, Default, Global bool
	Unused                       bool // it is listed, and nothing that is built needs it

	If         []string // the conditions under which it exists: "!Config.Off"
	Decorators []string // innermost first

	Start, Run, Stop string   // the methods that its tags name
	StopsBefore      []string // what it does not need, and is closed only after it has stopped
	Closed           string   // how: "by Shutdown"; empty if there is nothing to close

	// TakesEnv says that its constructor takes a dep.Env or the environment
	// itself, so it may use components to which it has no edge.
	TakesEnv bool

	Advice []string // names of the advice around it, outermost first

	State     State         // empty unless the graph is of a running program
	BuildTime time.Duration // zero unless it was measured
}

// Kind says what sort of component a Node is.
type Kind string

// The kinds of component.
const (
	Field   Kind = "field"   // a field that the environment builds
	Input   Kind = "input"   // a parameter, or one of its fields
	Hidden  Kind = "hidden"  // a provider's result that fills no field
	Binding Kind = "binding" // an interface, served by an implementer
	Group   Kind = "group"   // an `all` field
	Parent  Kind = "parent"  // a component of a parent environment
	Result  Kind = "result"  // what an injector returns
)

// State says how far a component of a running program has come.
type State string

// The states of a component.
const (
	Unbuilt  State = "unbuilt" // lazy and not yet asked for, or not needed
	Building State = "building"
	Built    State = "built"
	Running  State = "running"
	Failed   State = "failed"
	Closed   State = "closed"
)

// An Edge says that one component needs another.
type Edge struct {
	From, To int // indexes into Nodes: From needs To
	Kind     EdgeKind
}

// EdgeKind says how a component gets the one that it needs.
type EdgeKind string

// The kinds of edge.
const (
	PlainEdge   EdgeKind = "plain"   // as a parameter or field
	KnotEdge    EdgeKind = "knot"    // through a stand-in, which ties a cycle
	LazyEdge    EdgeKind = "lazy"    // built at its first use
	AdviceEdge  EdgeKind = "advice"  // From is wrapped in the advice To
	MemberEdge  EdgeKind = "member"  // To is in the group From
	BindingEdge EdgeKind = "binding" // the interface From is served by To
	AfterEdge   EdgeKind = "after"   // From is only ordered after To
	IfEdge      EdgeKind = "if"      // To decides whether From exists
)

// Label returns what people call n: its name, or else its type.
func (n Node) Label() string {
	if n.Name != "" {
		return n.Name
	}
	return n.typeName()
}

func (n Node) typeName() string { return cmp.Or(n.QualifiedType, n.Type) }

// Qualify sets n.QualifiedType, unless text says no more than n.Type.
func (n *Node) Qualify(text string) {
	if text != n.Type {
		n.QualifiedType = text
	}
}

// flags returns the tags that n carries, as they are spelt in source.
func (n Node) flags() []string {
	var flags []string
	for _, f := range []struct {
		set  bool
		name string
	}{{n.Default, "default"}, {n.Global, "global"}, {n.Lazy, "lazy"}, {n.Local, "local"}, {n.Run != "", "run"}} {
		if f.set {
			flags = append(flags, f.name)
		}
	}
	return flags
}

// life says when n exists, and how it is started, stopped and closed.
func (n Node) life() (facts []string) {
	for _, fact := range [][2]string{
		{"only if", strings.Join(n.If, " and ")}, {"started by", n.Start}, {"runs", n.Run}, {"stopped by", n.Stop}, {"closed", n.Closed},
	} {
		if fact[1] != "" {
			facts = append(facts, fact[0]+" "+fact[1])
		}
	}
	return facts
}

// RenameFiles replaces the file name of every known position in g.
func (g *Graph) RenameFiles(rename func(file string) string) {
	apply := func(pos *diag.Pos) {
		if pos.File != "" {
			pos.File = rename(pos.File)
		}
	}
	apply(&g.Pos)
	for i := range g.Nodes {
		apply(&g.Nodes[i].Pos)
		apply(&g.Nodes[i].ProviderPos)
	}
}

// DistinctEdges returns the edges of g without repeats, which arise when a
// constructor asks for one component twice.
func (g Graph) DistinctEdges() []Edge {
	seen := make(map[Edge]bool, len(g.Edges))
	var edges []Edge
	for _, e := range g.Edges {
		if !seen[e] {
			seen[e] = true
			edges = append(edges, e)
		}
	}
	return edges
}
