package engine

import (
	"cmp"
	"reflect"
	"time"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rvalue"
)

// A Life is one environment, from its build to its closing. It is the
// underlying type of env.Lifecycle. It has no lock: each part has its own.
type Life struct {
	program *Program
	timeout time.Duration // as in Settings
	slots   slots
	family  family
	running running

	*parts           // nil if the environment is plain
	builder *builder // nil if one goroutine builds everything in order
	events  *events  // nil unless observed
}

// Settings are the options that leave the plan as it is.
type Settings struct {
	Parallel  int           // how many constructors may run at once
	Timeout   time.Duration // of a rollback, and of the closing that Run does
	Observers []func(Event)
}

// A resource is what must be remembered of a component to start or close it.
type resource struct {
	value   any     // before decorators and advice
	cleanup any     // from its constructor, or the func that unties a stand-in
	method  *Method // that a helper has bound
	made    bool    // the constructor has succeeded
	closes  bool    // value is to be closed
	holds   bool    // the answer of a condition
}

// hasWork reports whether closing calls any of the user's code.
func (r *resource) hasWork() bool { return r.closes || r.cleanup != nil }

// Env returns the pointer to the environment.
func (l *Life) Env() any { return l.publicEnv().Addr().Interface() }

// Plan returns the plan that l carries out.
func (l *Life) Plan() *plan.Plan { return l.program.Plan }

// Value returns what consumers get of a step that the build was to make.
func (l *Life) Value(step int) (reflect.Value, error) {
	s := l.program.step(step)
	if l.builder != nil && !l.builder.hasValue(s) {
		return reflect.Value{}, l.program.errorAt("get", s, errOff)
	}
	v := l.slots.of(s)
	if l.isNilInParent(s) {
		return reflect.Value{}, l.program.errorAt("get", s, errNotInParent)
	}
	return v, nil
}

// isNilInParent reports whether s is a parent's field, or hands one over, that is nil.
func (l *Life) isNilInParent(s *step) bool {
	if s.Role == plan.Binding && s.Source == plan.Alias && !s.changed() {
		s = l.program.step(s.Of)
	}
	return s.isInherited() && rvalue.IsNil(l.slots.of(s))
}

// ShutdownTimeout returns the time that closing may take.
func (l *Life) ShutdownTimeout() time.Duration { return cmp.Or(l.timeout, defaultTimeout) }

// peek returns the value of s if it is there without building anything.
func (l *Life) peek(s *step) reflect.Value {
	switch {
	case s.Source == plan.Ready:
		return s.code.Value
	case s.Source == plan.Select:
		return l.program.within(l.peek(l.program.step(s.Of)), s)
	case s.Source == plan.Input && !s.changed():
		return l.slots.of(s)
	case s.Buildable && (l.builder == nil || l.builder.hasValue(s)):
		return l.slots.of(s) // with no builder, one that is still to come is zero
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

// Status returns the state of a step, and how long it took to build if that was
// measured.
func (l *Life) Status(step int) (State, time.Duration) {
	return l.stateOf(l.program.step(step)), l.events.buildTime(step)
}

func (l *Life) stateOf(s *step) State {
	if !s.Buildable {
		return Unbuilt
	}
	if l.builder != nil {
		if state := l.builder.status(s); state != Built {
			return state
		}
	}
	state := l.running.status(s)
	if state != Failed && l.hasHadTurn(s) {
		return Closed
	}
	return state
}

// hasHadTurn reports whether closing has come to s.
func (l *Life) hasHadTurn(s *step) bool {
	if l.parts == nil {
		return l.running.isClosing()
	}
	return l.shutdown.reached(s)
}

// sized returns n elements, from few if it has enough.
func sized[T any](few []T, n int) []T {
	if n > len(few) {
		return make([]T, n)
	}
	return few[:n]
}
