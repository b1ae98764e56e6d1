package engine

import (
	"context"
	"reflect"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/plan"
)

const none = plan.None

// A Program is a plan with the code that carries it out, and all that can be
// worked out before a build. Any number of builds may share it.
type Program struct {
	*plan.Plan
	Support
	steps []step // as in the plan
	// In the order of building:
	eager   []*step
	closing []*step // those that may have something to do at Close
	inputs  []*step // those whose value is there at the start
	parents []*step

	cells, holds int
	variables    []reflect.Type
	// onDemand says that a component may be asked for out of order, from any
	// goroutine.
	onDemand bool

	consumers func() func(int) []int

	borrowed []*step  // what the environment does not own
	lenders  sync.Map // by reflect.Type, those of them that can hold it
}

// Support is what a program needs besides its plan and its steps' code.
type Support struct {
	// Advice has the advice of each option that the plan's layers name.
	Advice [][]advice.Advice
	// Lookup answers a dep.Env. It may be nil if no constructor takes one.
	Lookup func(Query) (step int, err error)
}

// A Query asks for the component that the step By would get for Type, or for
// the one called Field, among those that are Present.
type Query struct {
	By      int
	Type    reflect.Type
	Field   string
	Present func(step int) bool
}

// Code is what a plan cannot say about a step.
type Code struct {
	Type reflect.Type
	// Value is the value of a step whose source is Ready.
	Value reflect.Value
	// Entry is 1 plus the number of the step's code in the Frame, or 0.
	Entry int
	// Build calls the constructor of a step that has no Entry.
	Build func(Step) (reflect.Value, error)
	// Hidden is 1 plus the index of its field among the Frame's hidden
	// components, or 0.
	Hidden     int
	Run, Close Method
}

// A Frame holds the structs of one build, and runs its generated code.
type Frame interface {
	// Call runs an entry, which reads the slots of what it needs and writes its own.
	Call(entry int, s Step) error
	// Slots returns the environment and the struct of hidden components.
	Slots() (env, hidden reflect.Value)
	// Fresh returns an empty frame of the same wiring.
	Fresh() Frame
}

// A step is a step of the plan with its code and its places in a Life. One that
// cannot come to be built has no places, so a child pays nothing for its
// parent's components.
type step struct {
	*plan.Step
	code  Code
	index int // in the plan
	rank  int // in the plan's order

	cell     int // in Life.states
	hold     int // in Life.holds
	variable int // in Life.variables

	adopts    bool // its value is looked at for closing or running
	validates bool
	knotted   bool
	simple    bool // calling its entry is all there is to do
}

// A Method calls a method that a run or close= tag names.
type Method struct {
	Call         func(ctx context.Context, component any) error
	TakesContext bool
}

// NewProgram joins p with the code of each of its steps.
func NewProgram(p *plan.Plan, code func(step int) Code, support Support) *Program {
	prog := &Program{Plan: p, Support: support, steps: make([]step, len(p.Steps)), consumers: sync.OnceValue(p.Consumers)}
	prog.eager = make([]*step, 0, len(p.Steps))
	for rank, i := range p.Order {
		s := &prog.steps[i]
		*s = step{Step: &p.Steps[i], code: code(i), index: i, rank: rank, cell: none, hold: none, variable: none}
		if s.Place != nil && s.Place.Parent {
			prog.parents = append(prog.parents, s)
		}
		if !s.Close.Owned && s.Source != plan.Alias {
			prog.borrowed = append(prog.borrowed, s)
		}
		s.validates = s.isInput() && mayValidate(s.code.Type)
		if s.Buildable {
			prog.place(s)
		}
	}
	for _, i := range p.Order {
		if s := &prog.steps[i]; s.hold != none || prog.onDemand && s.cell != none {
			prog.closing = append(prog.closing, s)
		}
	}
	for i := range prog.steps {
		if s := &prog.steps[i]; s.isInput() && (s.Source == plan.Input || s.Source == plan.Ready) {
			prog.inputs = append(prog.inputs, s)
		}
	}
	return prog
}

func (s *step) isInput() bool { return s.Input && s.Stored() }

// place gives s its share of a Life.
func (p *Program) place(s *step) {
	s.cell = p.cells
	p.cells++
	if !s.Stored() && s.code.Hidden == 0 {
		s.variable, p.variables = len(p.variables), append(p.variables, s.code.Type)
	}
	if s.Eager {
		p.eager = append(p.eager, s)
	}

	s.adopts = s.Run != "" || s.Close.Owned && (s.Close.Method != "" || mayClose(s.code.Type))
	if s.adopts || s.TakesContext || s.Close.Cleanup || s.Source == plan.StandIn {
		s.hold = p.holds
		p.holds++
	}
	for _, e := range s.Needs {
		s.knotted = s.knotted || e.Kind == plan.Knot
		p.onDemand = p.onDemand || !e.Strong()
	}
	p.onDemand = p.onDemand || s.TakesEnv || s.TakesSelf
	s.simple = s.code.Entry > 0 && s.hold == none && !s.knotted && !s.TakesSelf && !s.Proxied() && s.Source != plan.Select
}

func (p *Program) cycleError(path []int) error {
	return plan.NewCycleError(path, func(i int) (string, plan.Role) { return p.Steps[i].Name, p.Steps[i].Role })
}
