package engine

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/knot/knot/internal/model/plan"
)

// shutdown is the progress of closing.
type shutdown struct {
	life  *Life
	begun atomic.Bool // changes under mu, and may be read without it

	// The first caller of Close sets these before any step has its turn.
	//
	// schedule and order have the order of closing; order leaves out the steps
	// that can have nothing to do.
	schedule plan.Schedule
	order    []*step
	// halfway is zero if there is no deadline.
	halfway time.Time
	// closerFree holds a value while no closer is running. It is nil unless closing
	// can be hurried, without which closers cannot meet before the deadline.
	closerFree chan struct{}

	mu       sync.Mutex // guards the fields below
	phases   []phase    // by step.turn
	left     int        // how many steps are not through
	lateAt   time.Time
	errs     []error
	overruns []error
	done     chan struct{} // made by the first to wait
	changed  chan struct{} // the same, and closed at each change
	few      [8]phase
}

// A phase says how far a step is in closing. Whoever takes its turn moves it from
// waiting to closing, and then on to one of the other two.
type phase uint8

const (
	waiting phase = iota
	closing
	passed   // there was nothing to call
	released // a stop method, a closer or a cleanup was called
)

// begin reports whether the caller is the first, and so has to do the closing.
func (sd *shutdown) begin(schedule plan.Schedule) bool {
	program := sd.life.program
	sd.mu.Lock()
	defer sd.mu.Unlock()
	if sd.begun.Load() {
		return false
	}
	sd.schedule, sd.order = schedule, program.closing
	if schedule.Reordered {
		sd.order = nil
		for _, i := range schedule.Closing {
			if s := program.step(i); s.turn != none {
				sd.order = append(sd.order, s)
			}
		}
	}
	sd.phases, sd.left = sized(sd.few[:], len(sd.order)), len(sd.order)
	sd.begun.Store(true)
	return true
}

// take reports whether the turn of s is the caller's.
func (sd *shutdown) take(s *step) bool {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	if sd.phases[s.turn] != waiting {
		return false
	}
	sd.phases[s.turn] = closing
	sd.notifyLocked()
	return true
}

// finish ends the turn of s.
func (sd *shutdown) finish(s *step, outcome phase) {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	sd.phases[s.turn] = outcome
	sd.left--
	sd.notifyLocked()
	if sd.left == 0 && sd.done != nil {
		close(sd.done)
	}
}

// passAll gives every step its turn at once, when there is nothing to call.
func (sd *shutdown) passAll() {
	for _, s := range sd.order {
		sd.life.contexts.end(s)
	}
	sd.mu.Lock()
	defer sd.mu.Unlock()
	for i := range sd.phases {
		sd.phases[i] = passed
	}
	sd.left = 0
	if sd.done != nil {
		close(sd.done)
	}
}

// snapshot returns the phases, by step.turn, and a channel that is closed when
// they change or an activity ends.
func (sd *shutdown) snapshot() ([]phase, <-chan struct{}) {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	if sd.changed == nil {
		sd.changed = make(chan struct{})
	}
	return slices.Clone(sd.phases), sd.changed
}

func (sd *shutdown) notify() {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	sd.notifyLocked()
}

func (sd *shutdown) notifyLocked() {
	if sd.changed != nil {
		close(sd.changed)
		sd.changed = nil
	}
}

// doneSignal returns a channel that is closed when every step is through, or nil
// if they are.
func (sd *shutdown) doneSignal() <-chan struct{} {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	if sd.left == 0 {
		return nil
	}
	if sd.done == nil {
		sd.done = make(chan struct{})
	}
	return sd.done
}

// reached reports whether the turn of s has come.
func (sd *shutdown) reached(s *step) bool {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	return sd.begun.Load() && (sd.left == 0 || s.turn != none && sd.phases[s.turn] != waiting)
}

func (sd *shutdown) hasReleased(s *step) bool {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	return s.turn != none && sd.phases[s.turn] == released
}

// report keeps an error for Close to return.
func (sd *shutdown) report(err error) {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	sd.errs = append(sd.errs, err)
}

// reportOverrun notes that s took too long, though it has got through since.
func (sd *shutdown) reportOverrun(verb string, s *step, cause error) {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	sd.overruns = append(sd.overruns, sd.life.program.errorAt(verb, s, fmt.Errorf("it overran the deadline: %w", cause)))
}

// result returns the errors of closing so far, and names the steps that are still
// at it. cause is why the caller does not wait for them.
func (sd *shutdown) result(withOverruns bool, cause error) error {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	if len(sd.errs) > 1 {
		sd.errs = []error{errors.Join(sd.errs...)} // so that all callers get the same
	}
	var err error
	if len(sd.errs) > 0 {
		err = sd.errs[0]
	}
	if withOverruns {
		for _, overrun := range sd.overruns {
			err = join(err, overrun)
		}
	}
	if sd.left == 0 {
		return err
	}
	blamed := closing
	if !slices.Contains(sd.phases, closing) {
		blamed = waiting // the caller has come between two turns
	}
	for _, s := range sd.order {
		if sd.phases[s.turn] == blamed {
			stuck := fmt.Errorf("it is stuck, and what it needs will be closed when it returns: %w", cause)
			err = join(err, sd.life.program.errorAt("close", s, stuck))
			if blamed == waiting {
				break
			}
		}
	}
	return err
}
