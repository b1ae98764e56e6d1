package engine

import (
	"context"
	"reflect"
	"sync"
	"time"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rvalue"
)

// A Life is one environment, from its build to its closing. It is the
// underlying type of env.Lifecycle.
type Life struct {
	settings Settings
	program  *Program
	ctx      context.Context // the build's

	frame       Frame // nil without generated wiring
	env, hidden reflect.Value
	variables   []reflect.Value
	// public is the struct that the user gets. Where components may be built
	// after the build has returned it is a copy, so that nothing writes to it.
	public reflect.Value

	events *events // nil unless observed
	demand *demand // nil if one goroutine builds everything in order

	// mu guards what follows, and the insides of demand and of contexts. Before
	// a build without demand returns, only contexts need it.
	mu       sync.Mutex
	returned bool
	unwatch  func() bool // stops watching ctx
	states   []state
	holds    []hold
	owners   map[any]*step // once there are too many holds to search
	running  *running
	shutdown shutdown

	// A small environment, such as a request's, needs no other memory.
	fewStates [24]state
	fewHolds  [6]hold
}

// Settings are the options that leave the plan as it is.
type Settings struct {
	Parallel  int           // how many constructors may run at once
	Timeout   time.Duration // of a rollback, and of the closing that Run does
	Observers []func(Event)
}

type state uint8

const (
	unbuilt state = iota
	failed        // and may be tried again
	building
	built
	closed
	sealed // its turn to close came before it was built
)

// A hold is what must be remembered of a component in order to run or close it.
type hold struct {
	value   any    // before advice
	cleanup any    // from its constructor
	owner   *step  // set if value is this component's and no other's
	closes  bool   // value is to be closed
	made    bool   // the constructor has succeeded
	untie   func() // of a stand-in
	ctx     *buildContext
	first   buildContext // ctx, unless an attempt failed
}

// Env returns the pointer to the environment.
func (l *Life) Env() any { return l.public.Addr().Interface() }

func (l *Life) step(node int) *step { return &l.program.steps[node] }

// slot returns the variable that holds the value of s.
func (l *Life) slot(s *step) reflect.Value { return l.slotIn(l.env, l.hidden, s) }

func (l *Life) slotIn(env, hidden reflect.Value, s *step) reflect.Value {
	switch {
	case s.code.Hidden > 0:
		return rvalue.Field(hidden, s.code.Hidden-1)
	case s.variable != none:
		return l.variables[s.variable]
	}
	return rvalue.At(env, s.Place.Index)
}

// within returns the field that s selects from the value of its holder.
func (l *Life) within(holder reflect.Value, s *step) reflect.Value {
	return rvalue.At(holder, s.Place.Index[len(l.step(s.Of).Place.Index):])
}

// peek returns the value of s if it is there without building anything. The
// caller holds mu.
func (l *Life) peek(s *step) reflect.Value {
	switch {
	case s.Source == plan.Ready:
		return s.code.Value
	case s.Source == plan.Select:
		return l.within(l.peek(l.step(s.Of)), s)
	case s.Source == plan.Input && !s.Proxied(), s.cell != none && l.states[s.cell] == built:
		return l.slot(s)
	}
	return reflect.Value{}
}

// A State says how far a component has come.
type State string

// The states of a component.
const (
	Unbuilt  State = "unbuilt"
	Building State = "building"
	Built    State = "built"
	Running  State = "running"
	Failed   State = "failed"
	Closed   State = "closed"
)

// Plan returns the plan that l carries out.
func (l *Life) Plan() *plan.Plan { return l.program.Plan }

// Status returns the state of a step, and how long it took to build if that was
// measured.
func (l *Life) Status(step int) (State, time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.drawState(l.step(step)), l.buildTime(step)
}

func (l *Life) drawState(s *step) State {
	if s.cell == none {
		return Unbuilt
	}
	r := l.running.runner(s)
	switch st := l.states[s.cell]; {
	case st == failed || r != nil && r.err != nil:
		return Failed
	case st == building:
		return Building
	case st == closed || st == built && l.shutdown.finished:
		return Closed
	case st == built && r != nil && !r.stopped:
		return Running
	case st == built:
		return Built
	}
	return Unbuilt
}

func (l *Life) buildTime(node int) time.Duration {
	if l.events == nil {
		return 0
	}
	l.events.mu.Lock()
	defer l.events.mu.Unlock()
	return l.events.buildTimes[node]
}
