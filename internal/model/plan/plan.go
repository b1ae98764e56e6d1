// Package plan describes what an environment will do: its steps in order, what
// each needs, and how it is advised, started, stopped and closed.
//
// A plan is data. Package graph decides it, the engine carries it out, and the
// generator and package diagram show it. Nothing changes a finished plan, so any
// number of builds may share one.
package plan

import (
	"fmt"

	"github.com/knot/knot/internal/model/diag"
)

// None is the index of no step.
const None = -1

// A Plan is one environment. Steps refer to each other by their index.
type Plan struct {
	Name, Package string
	// Steps has the fields as they are declared, and then all else.
	Steps []Step
	// Order has every step, each after what it needs as far as cycles allow.
	Order []int
	// Closing has every step in the order of stopping and closing. It is the
	// reverse of Order, but for what StopsBefore asks.
	Closing []int
	// Unreached are the components that global advice cannot wrap.
	Unreached []int
}

// A Step makes one component.
type Step struct {
	Name  string // the shortest that means it, as in "DB" or "Config.DSN"
	Type  fmt.Stringer
	Place *Place // nil if it has no field
	// Twin joins the two steps of a lazy or dep.Lazy field.
	Twin int
	// Of is the step that an alias or a binding stands for, that a selected field
	// or a condition is read from, or that a call is prepared for.
	Of   int
	Role Role

	Root      bool // it is built for its own sake
	Needed    bool // something declares that it may ask for it
	Eager     bool // it is built before the build returns
	Buildable bool // it is needed, or a dep.Env or a child could ask for it
	// Conditional says that it may be off: by If, by a condition of the parent
	// that it belongs to, or because it has no field and requires one that is.
	Conditional bool
	// Placeholder says that a stand-in can take its place until it is built. It is
	// set only if some constructor takes a dep.Env or the environment.
	Placeholder bool

	Input, All, Default, Global, Invoke bool // its field has that tag
	Local                               bool // dep.Local can swap it

	// What the constructor takes besides components: a context, a dep.Env, or the
	// pointer to the environment.
	TakesContext, TakesEnv, TakesSelf bool

	Source   Source
	Provider Provider // nil if the tags say how it is made
	Needs    []Edge
	Advice   []Layer // outermost first
	// Err says why it cannot be built. A needed step has none.
	Err error

	// If has the conditions of its field. It exists only if all of them hold.
	If []When
	// Reads is what a step of the role Condition reads from Of.
	Reads *Member

	Start, Run, Stop string // the methods that its tags name
	// StopsBefore has steps that it may use without needing them, and that are
	// therefore closed after it has stopped.
	StopsBefore []int
	Close       Closing

	Family *Family // nil if it means nothing special to parents and children
}

// A When is one condition of a step.
type When struct {
	Step int // of the role Condition
	Not  bool
}

// A Member is a bool field or method of a value.
type Member struct {
	Selector string // as in ".Jobs.On"; empty for the value itself
	Index    []int  // of the fields on the way
	Method   string // to call on what Index leads to, if any
	Defined  bool   // its type is not bool itself, but defined as one
}

// A Family says how a step passes between parents and children.
type Family struct {
	// Offered says that the environment's consumers get something other than a
	// field as it is, and so should a child's.
	Offered bool
	// Options are those whose advice goes around the component wherever it is
	// handed over as an interface.
	Options []int
	// Inherits is the parent's component that the step hands over as an
	// interface, or None. ByRule says that no tag chose it.
	Inherits int
	ByRule   bool
}

// A Place is where a component stands in the struct.
type Place struct {
	Selector string // that leads to it from the environment, as in "Storage.DB"
	Index    []int  // of each field on the way, from the environment down
	Pos      diag.Pos
	Module   string // the path of the embedded structs around it, ending in a dot
	Level    int    // 0 for the environment's own, 1 for its parent's, and so on
	Parent   bool   // it holds a parent
}

// A Provider is the function or the value that a component comes from.
type Provider interface {
	Name() string // with its package, as in "user.NewSignup"
	Pos() diag.Pos
}

// A Role says why a step is in the plan.
type Role uint8

// The roles.
const (
	Declared Role = iota // a field of the environment, a module or a parent
	Part                 // a field of a component that is tagged fields
	Target               // the T of a dep.Lazy[T] field
	Body                 // the real value behind a lazy field
	Hidden               // the result of a provider that fills no field
	Binding              // a component under an interface that it implements

	// The steps of these roles help another, and are no components.

	Condition // decides an if=
	Decorator // prepares the call of a decorator
	StartCall // prepares the call of a start method that takes components
	RunCall   // the same for a run method
)

// Helper reports whether steps of this role serve another step, and have no value.
func (r Role) Helper() bool { return r >= Condition }

// A Source says how a step gets its value.
type Source uint8

// The sources.
const (
	Unset   Source = iota
	Input          // given to the generated function
	Ready          // the value that its provider holds
	Call           // its provider's result
	Fill           // a struct whose fields are its arguments
	Alias          // its first need, under another type
	Select         // the field at its place in its first need
	Group          // a slice or map of its needs
	Handle         // a dep.Lazy for its first need
	Force          // what the dep.Lazy that is its first need gets
	StandIn        // a proxy that builds its first need when called
)

// An Edge leads to something that a step needs.
type Edge struct {
	To   int
	Kind EdgeKind
	// Optional says that the step does without its target if that is off.
	Optional bool
	// Repeat says that a slice leaves this member out, as a second name of another.
	Repeat bool
}

// An EdgeKind says what an edge hands over.
type EdgeKind uint8

// The kinds of edge.
const (
	Plain   EdgeKind = iota // the finished component
	Advises                 // advice, to be put around the step
	Knot                    // a stand-in, because the edge is in a cycle
	Lazy                    // a way to build the component later
	After                   // nothing: the edge only orders the two
	Helps                   // the work of a helper step
)

// Strong reports whether the target must be built before the step is.
func (e Edge) Strong() bool { return e.Kind != Knot && e.Kind != Lazy }

// Requires reports whether the step cannot exist while the target is off.
func (e Edge) Requires() bool {
	return !e.Optional && (e.Kind == Plain || e.Kind == Knot || e.Kind == Helps)
}

// A Layer is one piece of advice around a component: the value of Step, or if
// that is None, the advice of the option with the number Option.
type Layer struct {
	Step, Option int
	Inherited    bool // a parent's tags ask for it
}

// Closing says how a component is closed.
type Closing struct {
	Method  string // that close= names
	Owned   bool   // the environment makes the value
	Never   bool   // it is tagged close=-
	Cleanup bool   // its constructor returns one
	// Explicit says that it is otherwise left open, though it has an owner.
	Explicit bool
	// For a component with none of those, its type decides:
	Dynamic bool   // it is an interface, so the value's own type decides
	Embeds  bool   // it embeds a closer that may have another owner
	Closer  string // the method of that type, if it has one
}

// String completes "it is closed …". It is empty if there is nothing to close.
func (c Closing) String() string {
	switch {
	case !c.Owned:
		return ""
	case c.Never:
		return "by nothing"
	case c.Method != "" && c.Cleanup:
		return "by " + c.Method + " and then its cleanup"
	case c.Method != "":
		return "by " + c.Method
	case c.Cleanup:
		return "by its cleanup"
	case c.Explicit:
		return ""
	case c.Dynamic:
		return "by its dynamic type"
	case c.Embeds:
		return "by " + c.Closer + " unless what it embeds has another owner"
	case c.Closer != "":
		return "by " + c.Closer
	}
	return ""
}

// Level is 0 for the environment's own components, and counts parents upwards.
func (s *Step) Level() int {
	if s.Place == nil {
		return 0
	}
	return s.Place.Level
}

// Stored reports whether the value of s is a field of the environment's own struct.
func (s *Step) Stored() bool { return s.Role == Declared && s.Level() == 0 }

// Proxied reports whether consumers get a proxy in place of the value of s.
func (s *Step) Proxied() bool { return len(s.Advice) > 0 || s.Source == StandIn || s.Local }

// Body returns the step that holds the constructor of a lazy or dep.Lazy field,
// and any other step itself.
func (p *Plan) Body(i int) int {
	if s := &p.Steps[i]; s.Source == StandIn || s.Source == Handle {
		return s.Twin
	}
	return i
}

// Value returns the T of a dep.Lazy[T] field, and any other step itself.
func (p *Plan) Value(i int) int {
	if twin := p.Steps[i].Twin; twin != None && p.Steps[twin].Role == Target {
		return twin
	}
	return i
}
