package graph

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/model/tag"
)

// The causes of problems that callers can match.
var (
	ErrMissing   = plan.ErrMissing
	ErrAmbiguous = errors.New("several components fit")
)

// Limits far above real use, which keep any input from exhausting the machine.
const (
	MaxComponents = 100_000 // components in one environment; also fields in the views of one constructor
	MaxDepth      = 100     // levels of modules, parents, fields or views
)

// A Graph is one environment. Only New, Link, Restore, Replace and Solve change
// it; everything else may be called concurrently.
type Graph struct {
	Type  Type // the struct
	Name  string
	Nodes []*Node
	// Modules are the embedded structs whose fields are the graph's own.
	Modules []*Place
	// Problems are those of the environment as a whole.
	Problems diag.Problems
	// Inspector, if set, lets Link check method tags and explain near misses.
	Inspector Inspector
	// Explicit turns the guesses off: no constructor is found by its name, and
	// nothing is closed but by a cleanup or a close= tag.
	Explicit bool

	// The layout, shared between clones.
	pkg    string
	byName map[string][]int // by the last element of the path
	byPath map[string]int
	byType map[int][]int

	hidden        map[int][]int  // hidden components, by type
	bindings      map[[2]int]int // by the node bound and the interface
	hasConditions bool
	linking       *linking // nil between stages
}

// A Place is where a component stands in the struct.
type Place struct {
	plan.Place
	Path []Field // from the environment down
	Tags tag.Tags
	// If has the if= tags of the field and of the modules around it.
	If []ifTag
	// Exported says that lookups see it. Foreign says that not even the
	// environment's package can.
	Exported, Foreign bool
}

// Field returns the field that the place is.
func (p *Place) Field() Field { return p.Path[len(p.Path)-1] }

// String returns the selector that leads from the environment to p.
func (p *Place) String() string { return p.Selector }

// A Node is a component.
type Node struct {
	Index int
	Name  string // the shortest that means it, as in "DB" or "Config.DSN"
	Type  Type
	Place *Place // nil for hidden components, bindings and helpers
	// Module is the module that declares or lists it, in the form of Place.Module.
	Module string
	// Twin joins the two nodes of a lazy or dep.Lazy field.
	Twin int
	// Of is the node that an alias or binding stood for, that a selected field is
	// read from, or that a helper serves. It outlives a replacement.
	Of int
	// Reads is set for the role Condition.
	Reads      *plan.Member
	after      []int       // what its after= tags name
	conditions []condition // under which it exists

	Wiring
	// What it needed before it was replaced, and its provider then.
	former     []plan.Edge
	Overridden *Provider

	Role     plan.Role
	Replaced bool
	Spare    bool // only replaced components needed this field

	// Set by Solve, and described at plan.Step.
	Needed, Eager, root, conditional bool
	Advice                           []plan.Layer
	stopsBefore                      []int
	family                           *plan.Family
}

// Wiring is how a node is built. Replace exchanges all of it.
type Wiring struct {
	Source plan.Source
	// What the constructor takes besides components.
	Context, Env, Open bool
	broken             bool // by a problem that is reported elsewhere

	Provider *Provider
	Args     []Arg // nil after Restore
	Needs    []plan.Edge
	With     []int
	// Saved is 1 plus the index of the entry that Restore took this from, or 0.
	Saved    int
	Problems diag.Problems
}

// Clone returns a graph that can be changed without changing g.
func (g *Graph) Clone() *Graph {
	c := *g
	c.Problems = slices.Clip(g.Problems)
	c.hidden, c.bindings = maps.Clone(g.hidden), maps.Clone(g.bindings)
	nodes := make([]Node, len(g.Nodes))
	c.Nodes = make([]*Node, len(g.Nodes))
	for i, n := range g.Nodes {
		nodes[i] = *n
		nodes[i].Needs, nodes[i].Problems = slices.Clip(n.Needs), slices.Clip(n.Problems)
		c.Nodes[i] = &nodes[i]
	}
	return &c
}

func (g *Graph) add(role plan.Role, name string, t Type, place *Place) *Node {
	n := &Node{Index: len(g.Nodes), Name: name, Type: t, Role: role, Place: place, Twin: plan.None, Of: plan.None}
	if place != nil {
		n.Module = place.Module
	}
	g.Nodes = append(g.Nodes, n)
	return n
}

var noTags tag.Tags

// Tags returns the tags of the node's field. Twins share them.
func (n *Node) Tags() *tag.Tags {
	if n.Place == nil {
		return &noTags
	}
	return &n.Place.Tags
}

// Level is 0 for the environment's own components, and counts parents upwards.
func (n *Node) Level() int {
	if n.Place == nil {
		return 0
	}
	return n.Place.Level
}

// Stored reports whether n's value is a field of the environment's own struct.
func (n *Node) Stored() bool { return n.Role == plan.Declared && n.Place.Level == 0 }

// IsInput reports whether n is a parameter of the generated function.
func (n *Node) IsInput() bool { return n.Stored() && n.Place.Tags.Input }

// Own reports whether the tags that act on a built value are n's to obey: it is
// the environment's own field, or the T of one that is a dep.Lazy[T].
func (n *Node) Own() bool {
	return n.Level() == 0 && (n.Role == plan.Target || n.Role == plan.Declared && LazyElem(n.Type) == nil)
}

// Local reports whether n can be swapped with dep.Local.
func (n *Node) Local() bool { return n.Tags().Local && n.Own() }

// Active reports whether n is started or run.
func (n *Node) Active() bool { return n.Tags().Active() && n.Stored() }

// Invokes reports whether n is a field tagged invoke=.
func (n *Node) Invokes() bool { return n.Tags().Invoke != "" }

// Runs reports whether n is a runner.
func (n *Node) Runs() bool { return n.Tags().Run != "" && n.Stored() }

// Sound reports whether n has a source and no problem of its own.
func (n *Node) Sound() bool { return n.Source != plan.Unset && !n.broken && len(n.Problems) == 0 }

// Pos returns where n is declared, or else where its provider is.
func (n *Node) Pos() diag.Pos {
	if n.Place != nil && n.Place.Field().Pos.File != "" {
		return n.Place.Field().Pos
	}
	if n.Provider != nil {
		return n.Provider.Origin.Pos()
	}
	return diag.Pos{}
}

// Label names n in a message.
func (g *Graph) Label(n *Node) string { return plan.Label(g.Name, n.Index, g.identity) }

func (g *Graph) identity(i int) plan.Identity {
	n := g.Nodes[i]
	return plan.Identity{Name: n.Name, Type: n.Type, Role: n.Role, Of: n.Of}
}

// describe names n with its type and its position.
func (g *Graph) describe(n *Node) string {
	switch n.Role {
	case plan.Hidden:
		return n.Type.String() + " from " + n.Provider.String()
	case plan.Binding:
		return g.Label(n)
	}
	return diag.At(g.Label(n)+" "+n.Type.String(), n.Pos())
}

// problem returns a problem at n whose text starts with n's label.
func (g *Graph) problem(n *Node, fix, format string, args ...any) diag.Problem {
	return diag.Problem{Pos: n.Pos(), Text: g.Label(n) + ": " + fmt.Sprintf(format, args...), Fix: fix}
}

// A recorded problem may still be added to. It is no error, since it has been
// dealt with.
type recorded diag.Problem

// from gives p the details of the problem that it restates.
func (p *recorded) from(problem *diag.Problem) {
	p.Notes, p.Cause, p.Change = append(p.Notes, problem.Notes...), problem.Cause, problem.Change
}

// about narrows p down to a word of the field's tag, as at diag.Problem.
func (p *recorded) about(word string) *recorded {
	p.Word = word
	return p
}

// fail records a problem that matters only if n is needed.
func (g *Graph) fail(n *Node, fix, format string, args ...any) *recorded {
	n.Problems = append(n.Problems, g.problem(n, fix, format, args...))
	return (*recorded)(&n.Problems[len(n.Problems)-1])
}

// reject records a problem in n's declaration, which no option can mend.
func (g *Graph) reject(n *Node, fix, format string, args ...any) *recorded {
	g.Problems = append(g.Problems, g.problem(n, fix, format, args...))
	return (*recorded)(&g.Problems[len(g.Problems)-1])
}

// failTag is fail for the tag word=value, with which the text starts.
func (g *Graph) failTag(n *Node, word, value, fix, format string, args ...any) *recorded {
	return g.fail(n, fix, "%s=%s: %s", word, value, fmt.Sprintf(format, args...)).about(word + "=" + value)
}

// rejectTag is to reject what failTag is to fail.
func (g *Graph) rejectTag(n *Node, word, value, fix, format string, args ...any) *recorded {
	return g.reject(n, fix, "%s=%s: %s", word, value, fmt.Sprintf(format, args...)).about(word + "=" + value)
}

// lines returns a note for each item, up to a readable number.
func lines[T any](items []T, note func(T) string) []string {
	const most = 20
	var notes []string
	for _, item := range items[:min(len(items), most)] {
		notes = append(notes, note(item))
	}
	if len(items) > most {
		notes = append(notes, fmt.Sprintf("and %d more", len(items)-most))
	}
	return notes
}

func (g *Graph) candidates(nodes []*Node) []string {
	return lines(nodes, func(n *Node) string { return "candidate: " + g.describe(n) })
}

// Excuse drops the problems of n that follow from one reported elsewhere.
func (n *Node) Excuse(follows func(diag.Problem) bool) {
	n.broken = n.broken || len(n.Problems) > 0
	n.Problems = slices.DeleteFunc(n.Problems, follows)
}

// Subject returns the component that a binding hands over or a helper serves, and any other itself.
func (g *Graph) Subject(n *Node) *Node {
	if n.Role == plan.Binding || n.Role.Helper() {
		return g.Nodes[n.Of]
	}
	return n
}
