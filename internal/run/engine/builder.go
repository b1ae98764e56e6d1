package engine

import (
	"slices"
	"sync"

	"github.com/knot/knot/internal/model/plan"
)

// A builder keeps track of a build in which several goroutines make components,
// one may be asked for out of order, or some are off.
type builder struct {
	life     *Life
	parallel int // as in Settings

	mu       sync.Mutex // guards the fields below, and what each worker waits for
	states   []state
	pending  []pendingBuild // one for each step that is building
	uses     []plan.Use     // the dependencies that arose on demand, sorted
	reorder  bool           // some use goes against the plan's order
	failure  error          // the first that dooms the build
	returned bool           // the build has succeeded
	// published says which fields have been copied to the public struct, unless
	// that is copied whole.
	published []bool
	// apart counts the goroutines that build for a caller who may give up.
	apart     int
	apartDone chan struct{} // made by the first to wait for them

	fewStates  [16]state
	fewPending [1]pendingBuild
	fewUses    [1]plan.Use
}

// A state says how far one step has come.
//
// A step is unbuilt, or off until the conditions have been decided. The worker
// that claims it makes it building, and then built or failed; a failed step can
// be claimed again. At its turn to close, a built step becomes closed and any
// other forbidden.
type state uint8

const (
	unbuilt state = iota
	failed
	building
	built
	closed
	forbidden
	off
)

// afterTurn returns the state of a step that is not building, once its turn to
// close has come.
func (s state) afterTurn() state {
	switch s {
	case built:
		return closed
	case unbuilt, failed:
		return forbidden
	}
	return s
}

// A pendingBuild is one attempt to build a step.
type pendingBuild struct {
	step        *step
	worker      *worker
	result      *result // made by the first to wait
	interrupted bool
}

// A result is the end of a pending build, for those who wait for it.
type result struct {
	done chan struct{}
	err  error // may be read once done is closed
}

func newBuilder(l *Life, parallel int) *builder {
	b := &builder{life: l, parallel: parallel}
	b.states = sized(b.fewStates[:], l.program.states)
	b.pending, b.uses = b.fewPending[:0], b.fewUses[:0]
	if l.program.conditional {
		for i := range l.program.steps {
			if s := l.program.step(i); s.Conditional && s.Buildable {
				b.states[s.state] = off
			}
		}
	}
	return b
}

func (b *builder) stateOf(s *step) state {
	b.mu.Lock()
	state := b.states[s.state]
	b.mu.Unlock()
	return state
}

func (b *builder) isOff(s *step) bool { return b.stateOf(s) == off }

func (b *builder) hasValue(s *step) bool {
	state := b.stateOf(s)
	return state == built || state == closed
}

func (b *builder) status(s *step) State {
	switch b.stateOf(s) {
	case failed:
		return Failed
	case building:
		return Building
	case built, closed:
		return Built
	}
	return Unbuilt
}

// finish ends a build whose steps gave err. It reports whether the build has
// failed, and the error, which is nil if only its context is to blame.
func (b *builder) finish(err error) (failed bool, _ error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failure != nil {
		return true, b.failure
	}
	if err != nil || !b.life.contexts.detach() {
		return true, err
	}
	switch l := b.life; {
	case !l.program.onDemand:
	case l.program.fillsStruct:
		l.publicEnv().Set(l.slots.env)
	default:
		b.publish()
	}
	b.returned = true
	return false, nil
}

// fail dooms the build, even if a constructor swallows err, and tells the
// constructors that are running.
func (b *builder) fail(err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.failLocked(err)
}

func (b *builder) failLocked(err error) {
	if !b.returned && b.failure == nil {
		b.failure = err
		b.interrupt()
	}
}

// interrupt cancels the constructors that are running. The caller holds mu.
func (b *builder) interrupt() {
	for i := range b.pending {
		b.pending[i].interrupted = true
		b.life.contexts.end(b.pending[i].step)
	}
}

// interrupted reports whether the constructor of s, which is about to be called,
// has missed an interruption.
func (b *builder) interrupted(s *step) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.failure != nil || b.pending[b.pendingIndex(s)].interrupted
}

// forbid waits until s is not being built, and keeps it from being built later.
func (b *builder) forbid(s *step) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for b.states[s.state] == building {
		// The constructor may be waiting for any of the others.
		b.interrupt()
		done := b.pending[b.pendingIndex(s)].awaited().done
		b.mu.Unlock()
		<-done
		b.mu.Lock()
	}
	b.states[s.state] = b.states[s.state].afterTurn()
}

// forbidAllIfIdle is forbid for every step at once, if none is being built and
// closing has nothing to call. It reports whether that is so.
func (b *builder) forbidAllIfIdle() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.pending) > 0 || b.life.hasWork() {
		return false
	}
	for i, state := range b.states {
		b.states[i] = state.afterTurn()
	}
	return true
}

// pendingIndex returns the place in pending of s, which is building. The caller
// holds mu.
func (b *builder) pendingIndex(s *step) int {
	return slices.IndexFunc(b.pending, func(p pendingBuild) bool { return p.step == s })
}

// awaited returns the result to wait for. The caller holds mu.
func (p *pendingBuild) awaited() *result {
	if p.result == nil {
		p.result = &result{done: make(chan struct{})}
	}
	return p.result
}

// use records that by depends on s. It returns the state of s, whether the build
// has returned, and whether any step is building.
func (b *builder) use(by, s *step) (_ state, returned, busy bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if by != nil && by != s {
		b.addUse(by, s)
	}
	return b.states[s.state], b.returned, len(b.pending) > 0
}

// addUse keeps the first use of s by by. The caller holds mu.
func (b *builder) addUse(by, s *step) {
	i, known := plan.SearchUses(b.uses, by.index, s.index)
	if known {
		return
	}
	tier := plan.UsedLater
	if b.states[by.state] == building {
		tier = plan.UsedToBuild
	}
	b.uses = slices.Insert(b.uses, i, plan.Use{By: by.index, Arc: plan.Arc{To: s.index, Tier: tier}})
	b.reorder = b.reorder || s.turn < by.turn
}

// schedule returns the order of the plan as it stands after the uses so far.
func (l *Life) schedule() plan.Schedule {
	b := l.builder
	if b == nil {
		return l.program.Schedule(nil, false)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.uses = slices.Clip(b.uses) // so that the next use goes into a copy
	return l.program.Schedule(b.uses, b.reorder)
}
