package engine

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/closer"
)

const none = plan.None

// A Program is a plan with the code that carries it out, and all that can be
// worked out before a build. Any number of builds may share it.
type Program struct {
	*plan.Plan
	Support
	steps []step // as in the plan

	// In the order of building:
	eager      []*step
	conditions []*step
	// In the order of fields:
	inputs   []*step // whose value is there at the start
	parents  []parent
	borrowed []*step // whose value the environment does not make
	// In the order of closing, those that may have something to do:
	closing []*step

	// How many of each a Life needs.
	states, resources, contexts int
	variables                   []reflect.Type

	// onDemand says that a component may be asked for out of order, from any
	// goroutine.
	onDemand bool
	// conditional says that some step may be off.
	conditional bool
	// shares says that a child could learn more from it than its fields hold, even
	// if it has nothing to close.
	shares bool
	// fillsStruct says that a build which succeeds has set every field, and that no
	// constructor sees the struct before that.
	fillsStruct bool
	// forces says that a step gets its value from a parent's dep.Lazy.
	forces bool

	registry  *registry
	consumers func() func(int) []int
	catalog   func() *catalog
	callGraph func() *callGraph
	partsType func() reflect.Type
	lenders   syncMap // by reflect.Type, a []lender
}

// A syncMap is a *sync.Map. A package that names env.Lifecycle compiles every
// generic type that its fields lead to, and those in a sync.Map would take longer
// than most wiring does.
type syncMap interface {
	Load(key any) (value any, ok bool)
	LoadOrStore(key, value any) (actual any, loaded bool)
}

// A parent is a step that holds an ancestor, with the registry of its type.
type parent struct {
	*step
	registry *registry
}

// Support is what a program needs besides its plan and its steps' code.
type Support struct {
	Env reflect.Type // the struct
	// Build calls the constructor of a step that has no Entry. For a helper it
	// calls [Step.Bind] or [Step.Decide], and returns no value.
	Build func(Step) (reflect.Value, error)
	// Advice has the advice of each option that the plan names.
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
	// Entry is 1 plus the number of the step's code in the Frame, or 0. Key is the
	// name of that code.
	Entry int
	Key   string
	// Hidden is 1 plus the index of its field among the Frame's hidden
	// components, or 0.
	Hidden int
	// Methods is nil if the step's tags name none.
	Methods *Methods
}

// Methods are those that the tags of a step name. A start or run method that
// takes components comes from the step's helper instead.
type Methods struct{ Start, Run, Stop, Close Method }

// A Method is a call on a component.
type Method struct {
	Call         func(ctx context.Context, component any) error
	TakesContext bool
}

// A Frame holds the structs of one build, and runs its generated code.
type Frame interface {
	// Call runs the entry of a step, which reads the slots of what it needs and writes
	// its own.
	Call(s Step) error
	// CallEach is Call for each step of a batch, until one fails or ctx has ended. It
	// returns how many succeeded.
	CallEach(ctx context.Context, batch Batch) (int, error)
	// Slots returns the environment and the struct of hidden components.
	Slots() (env, hidden reflect.Value)
	// Fresh returns an empty frame of the same wiring. While its environment is
	// reachable so is owner, where a child may look for it.
	Fresh(owner *Life) Frame
}

// A step is a step of the plan with its code and its places in a Life. One that
// cannot come to be built has no places, so a child pays nothing for its
// parent's components.
type step struct {
	*plan.Step
	code  Code
	index int // in the plan

	// Its places, each of which may be none.
	state, resource, context, variable, turn, parent int

	adopts    bool // its value is looked at for closing or starting
	validates bool
	knotted   bool
	decorated bool
	simple    bool // calling its entry is all there is to do
	batch     int  // how many of the eager steps are simple, from this one on
}

// NewProgram joins p with the code of each of its steps.
func NewProgram(p *plan.Plan, code func(step int) Code, support Support) *Program {
	prog := &Program{Plan: p, Support: support, steps: make([]step, len(p.Steps)), registry: registryOf(support.Env), lenders: new(sync.Map)}
	prog.consumers, prog.catalog = sync.OnceValue(p.Consumers), sync.OnceValue(prog.newCatalog)
	prog.partsType, prog.callGraph = sync.OnceValue(prog.newPartsType), sync.OnceValue(prog.newCallGraph)
	for i := range prog.steps {
		prog.steps[i] = step{
			Step: &p.Steps[i], code: code(i), index: i,
			state: none, resource: none, context: none, variable: none, turn: none, parent: none,
		}
		prog.list(&prog.steps[i])
	}
	prog.eager = make([]*step, 0, len(p.Steps))
	for _, i := range p.Order {
		if s := &prog.steps[i]; s.Buildable {
			prog.place(s)
		}
	}
	batch := 0
	for _, s := range slices.Backward(prog.eager) {
		batch++
		if !s.simple {
			batch = 0
		}
		s.batch = batch
	}
	for _, i := range p.Closing {
		if s := &prog.steps[i]; s.resource != none || s.context != none || prog.onDemand && s.Buildable {
			s.turn, prog.closing = len(prog.closing), append(prog.closing, s)
		}
	}
	prog.fillsStruct = !prog.conditional && !slices.ContainsFunc(prog.steps, func(s step) bool {
		return s.TakesSelf || s.Stored() && !s.Eager && !s.givenAsIs()
	})
	return prog
}

// list adds s to the lists that go by the order of fields.
func (p *Program) list(s *step) {
	if s.Place != nil && s.Place.Parent {
		s.parent = len(p.parents)
		p.parents = append(p.parents, parent{s, registryOf(s.code.Type.Elem())})
	}
	if s.isInput() && s.isGiven() {
		p.inputs = append(p.inputs, s)
	}
	if !s.Close.Owned && s.Source != plan.Alias && !s.Role.Helper() {
		p.borrowed = append(p.borrowed, s)
	}
	s.validates = s.isInput() && mayValidate(s.code.Type)

	hasOwnAdvice := slices.ContainsFunc(s.Advice, func(l plan.Layer) bool { return !l.Inherited })
	hasOffer := s.Family != nil && (s.Family.Offered || len(s.Family.Options) > 0)
	hidesBorrowed := s.Role == plan.Hidden && !s.Close.Owned && s.Source != plan.Alias && mayClose(s.code.Type)
	p.shares = p.shares || hasOwnAdvice || hasOffer || hidesBorrowed || s.Local || s.Level() == 0 && (s.Global || len(s.If) > 0)
}

// place gives s its share of a Life.
func (p *Program) place(s *step) {
	s.state = next(&p.states)
	if !s.Stored() && s.code.Hidden == 0 && !s.Role.Helper() {
		s.variable, p.variables = len(p.variables), append(p.variables, s.code.Type)
	}
	if s.Eager {
		p.eager = append(p.eager, s)
	}
	if s.Role == plan.Condition {
		p.conditions = append(p.conditions, s)
	}
	for _, e := range s.Needs {
		s.knotted = s.knotted || e.Kind == plan.Knot
		s.decorated = s.decorated || p.Steps[e.To].Role == plan.Decorator
		p.onDemand = p.onDemand || !e.Strong()
	}
	offeredLater := s.Family != nil && s.Family.Offered && !s.Eager
	p.onDemand = p.onDemand || s.TakesEnv || s.TakesSelf || offeredLater
	p.conditional = p.conditional || s.Conditional
	p.forces = p.forces || s.Source == plan.Force
	p.shares = p.shares || s.Stop != "" // no child may get it once it has stopped

	s.adopts = s.active() || s.Close.Method != "" || s.Close.Closer != "" || s.Close.Dynamic
	if s.adopts || s.Close.Cleanup || s.decorated || s.Role.Helper() || s.Source == plan.StandIn {
		s.resource = next(&p.resources)
	}
	if s.TakesContext && s.Role != plan.StartCall && s.Role != plan.RunCall {
		s.context = next(&p.contexts)
	}
	plain := s.Source == plan.Call || s.Source == plan.Fill || s.Source == plan.Alias && s.Family == nil
	s.simple = plain && s.code.Entry > 0 && s.resource == none && s.context == none && !s.knotted && !s.TakesSelf && !s.Proxied()
}

func mayClose(t reflect.Type) bool { return t.Kind() == reflect.Interface || closer.OfType(t) != "" }

// next returns *count, and increases it.
func next(count *int) int {
	*count++
	return *count - 1
}

func (s *step) isInput() bool { return s.Input && s.Stored() }

// givenAsIs reports whether s is an input whose slot is final from the start.
func (s *step) givenAsIs() bool { return s.isInput() && s.isGiven() && !s.changed() }

// isGiven reports whether the value of s was made before the build.
func (s *step) isGiven() bool { return s.Source == plan.Input || s.Source == plan.Ready }

// isInherited reports whether s is a field of an ancestor.
func (s *step) isInherited() bool { return s.Source == plan.Select && s.Level() > 0 }

// inheritsBinding reports whether s hands an ancestor's component over as an interface.
func (s *step) inheritsBinding() bool { return s.Family != nil && s.Family.Inherits != none }

// active reports whether s is started or run.
func (s *step) active() bool { return s.Start != "" || s.Run != "" }

// changed reports whether consumers get something other than the value that the
// source of s gives.
func (s *step) changed() bool { return s.Proxied() || s.decorated }

func (p *Program) step(i int) *step { return &p.steps[i] }
