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
	// Unreached are the components that global advice cannot wrap.
	Unreached []int
}

// A Step makes one component.
type Step struct {
	Name  string // the shortest that means it, as in "DB" or "Config.DSN"
	Type  fmt.Stringer
	Role  Role
	Place *Place // nil if it has no field
	// Twin joins the two steps of a lazy or dep.Lazy field.
	Twin int
	// Of is the step that an alias or a binding stands for, or that a selected
	// field is read from.
	Of int

	Source   Source
	Provider Provider // nil if the tags say how it is made
	Needs    []Edge
	// Err says why it cannot be built. A needed step has none.
	Err error
	// What the constructor takes besides components: a context, a dep.Env, or the
	// pointer to the environment.
	TakesContext, TakesEnv, TakesSelf bool

	Needed    bool // something declares that it may ask for it
	Eager     bool // it is built before the build returns
	Buildable bool // it is needed, or a dep.Env could ask for it

	Input, All, Default, Global bool // its field has that tag
	// Placeholder says that a stand-in can take its place until it is built.
	Placeholder bool

	Local  bool    // dep.Local can swap it
	Advice []Layer // outermost first
	Run    string  // the method that runs it, if any
	Close  Closing
}

// A Place is where a component stands in the struct.
type Place struct {
	Index  []int // of each field on the way, from the environment down
	Pos    diag.Pos
	Module string // the path of the embedded structs around it, ending in a dot
	Level  int    // 0 for the environment's own, 1 for its parent's, and so on
	Parent bool   // it holds a parent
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
)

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
}

// An EdgeKind says what an edge hands over.
type EdgeKind uint8

// The kinds of edge.
const (
	Plain   EdgeKind = iota // the finished component
	Advises                 // advice, to be put around the step
	Knot                    // a stand-in, because the edge is in a cycle
	Lazy                    // a way to build the component later
)

// Strong reports whether the target must be built before the step is.
func (e Edge) Strong() bool { return e.Kind != Knot && e.Kind != Lazy }

// A Layer is one piece of advice around a component: the value of Step, or if
// that is None, the advice of the option with the number Option.
type Layer struct{ Step, Option int }

// Closing says how a component is closed.
type Closing struct {
	Owned   bool   // the environment makes the value
	Never   bool   // it is tagged close=-
	Method  string // that close= names
	Cleanup bool   // its constructor returns one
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

// Label names a step in a message.
func (p *Plan) Label(i int) string {
	switch s := &p.Steps[i]; s.Role {
	case Hidden:
		return p.Name + "'s " + s.Type.String()
	case Binding:
		return p.Label(s.Of) + " as " + s.Type.String()
	default:
		return p.Name + "." + s.Name
	}
}
