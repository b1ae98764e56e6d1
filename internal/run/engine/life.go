package engine

import (
	"context"
	"reflect"
	"sync"
	"time"

	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/rtype"
)

// A Life is one environment, from its build to its closing. It is the
// underlying type of env.Lifecycle.
type Life struct {
	settings
	plan *Plan
	ctx  context.Context // the build's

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

func (l *Life) step(node int) *step { return &l.plan.steps[node] }

// slot returns the variable that holds the value of s.
func (l *Life) slot(s *step) reflect.Value { return l.slotIn(l.env, l.hidden, s) }

func (l *Life) slotIn(env, hidden reflect.Value, s *step) reflect.Value {
	switch {
	case s.field != none:
		return rtype.Field(hidden, s.field)
	case s.variable != none:
		return l.variables[s.variable]
	}
	return rtype.At(env, s.Place.Path)
}

// within returns the field that s selects from the value of its holder.
func (l *Life) within(holder reflect.Value, s *step) reflect.Value {
	return rtype.At(holder, s.Place.Path[len(l.step(s.Of).Place.Path):])
}

// peek returns the value of s if it is there without building anything. The
// caller holds mu.
func (l *Life) peek(s *step) reflect.Value {
	switch {
	case s.Source == graph.Ready:
		return s.Provider.Origin.(*ready).value
	case s.Source == graph.Select:
		return l.within(l.peek(l.step(s.Of)), s)
	case s.Source == graph.Input && !s.Proxied(), s.cell != none && l.states[s.cell] == built:
		return l.slot(s)
	}
	return reflect.Value{}
}

// Diagram draws the environment as it is now.
func (l *Life) Diagram() diagram.Graph {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.plan.Diagram(func(n *graph.Node, d *diagram.Node) {
		d.State, d.BuildTime = l.drawState(l.step(n.Index)), l.buildTime(n.Index)
	})
}

func (l *Life) drawState(s *step) diagram.State {
	if s.cell == none {
		return diagram.Unbuilt
	}
	r := l.running.runner(s)
	switch st := l.states[s.cell]; {
	case st == failed || r != nil && r.err != nil:
		return diagram.Failed
	case st == building:
		return diagram.Building
	case st == closed || st == built && l.shutdown.finished:
		return diagram.Closed
	case st == built && r != nil && !r.stopped:
		return diagram.Running
	case st == built:
		return diagram.Built
	}
	return diagram.Unbuilt
}

func (l *Life) buildTime(node int) time.Duration {
	if l.events == nil {
		return 0
	}
	l.events.mu.Lock()
	defer l.events.mu.Unlock()
	return l.events.buildTimes[node]
}
