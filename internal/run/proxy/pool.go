package proxy

import (
	"errors"
	"reflect"
	"sync"
	"sync/atomic"
)

// A pool reuses the frames of one site, so that a call whose advice only passes it
// on allocates nothing.
//
// Advice must not use a call after its handler has returned, but some does, and
// must never see the values of another call. So a frame is reused only if its call
// went to the component once, and came back. A site whose advice looks into a frame
// reuses none from then on, and neither does a new site, whose advice has not yet
// shown what it does. What is left of late uses finds that its turn is over.
type pool struct {
	frames    sync.Pool // of *Pooled
	calls     atomic.Int32
	inspected atomic.Bool
}

// trialCalls is how many calls a site serves before it reuses a frame.
const trialCalls = 16

// A Pooled is a frame that may serve one call after another.
type Pooled struct {
	Frame any // a pointer to its struct

	pool *pool
	// state is the current Turn plus a phase. The proxy moves it from returned to the
	// next turn, and Site.Invoke from waiting through invoked to returned.
	state atomic.Uint64
}

// A Turn is one call's use of a pooled frame.
type Turn uint64

// The phases of a turn.
const (
	waiting = iota
	invoked
	returned

	phases = 4
)

var errTurnOver = errors.New("its advice used a Call after the handler had returned: keep or pass on call.Clone()")

// borrow returns a zero frame of type t, or nil if the call should have its own.
func (p *pool) borrow(t reflect.Type) *Pooled {
	if p.inspected.Load() {
		return nil
	}
	if p.calls.Load() < trialCalls {
		p.calls.Add(1)
		return nil
	}
	if f, ok := p.frames.Get().(*Pooled); ok {
		return f
	}
	return &Pooled{Frame: reflect.New(t).Interface(), pool: p}
}

// EndTurn reports whether the frame is free. The caller then clears it, and calls
// Put. Otherwise advice may still use it.
func (f *Pooled) EndTurn() bool {
	state := f.state.Load()
	if state%phases != returned || f.pool.inspected.Load() {
		return false
	}
	// Whoever inspects sets the flag and then reads the turn. So either they see
	// that it is over, or the second look at the flag sees them.
	return f.state.CompareAndSwap(state, state-returned+phases) && !f.pool.inspected.Load()
}

// Put gives a free frame back to its pool.
func (f *Pooled) Put() { f.pool.frames.Put(f) }

// TurnOf returns the turn of the call that has just been given frame.
func TurnOf(frame any) Turn {
	if f, ok := frame.(*Pooled); ok {
		return Turn(f.state.Load())
	}
	return 0
}

// begin reports whether this is the first time in the turn that the frame goes to
// the component.
func (f *Pooled) begin(turn Turn) bool {
	return f.state.CompareAndSwap(uint64(turn)+waiting, uint64(turn)+invoked)
}

// end follows a begin that has reported true.
func (f *Pooled) end() { f.state.Add(returned - invoked) }

// inspect returns the pointer to the struct of frame, which is the caller's to keep.
func (p *pool) inspect(frame any, turn Turn) (any, error) {
	if !p.inspected.Load() {
		p.inspected.Store(true)
	}
	f, ok := frame.(*Pooled)
	if !ok {
		return frame, nil
	}
	if state := f.state.Load(); Turn(state-state%phases) != turn {
		return nil, errTurnOver
	}
	return f.Frame, nil
}
