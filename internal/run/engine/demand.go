package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// demand is the state of a build in which several goroutines may make
// components, or one may be asked for out of order. Life.mu guards it.
type demand struct {
	flights   map[int]*flight    // by node
	workers   map[uint64]*worker // by goroutine
	uses      map[[2]int]int     // the tier of each dependency that arose on demand
	reorder   bool               // some use goes against the plan's order
	failure   error              // the first that dooms the build
	published []bool             // by cell
}

func newDemand() *demand {
	return &demand{flights: map[int]*flight{}, workers: map[uint64]*worker{}, uses: map[[2]int]int{}}
}

// A flight is one attempt to build a node.
type flight struct {
	step        *step
	worker      *worker
	done        chan struct{}
	err         error
	interrupted bool
}

// A worker is a goroutine that is building.
type worker struct {
	stack   []int // the nodes that it is after, outermost first
	waiting *flight
}

// enlist returns the calling goroutine's worker. If it had none, dismiss is not
// nil and must be called when the work is done.
func (l *Life) enlist() (w *worker, dismiss func()) {
	if !l.program.onDemand {
		return new(worker), func() {} // no constructor can call back
	}
	id := goroutineID()
	l.mu.Lock()
	defer l.mu.Unlock()
	if w := l.demand.workers[id]; w != nil {
		return w, nil
	}
	w = new(worker)
	l.demand.workers[id] = w
	return w, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		delete(l.demand.workers, id)
	}
}

// buildGuarded makes the eager components in order, but for those that are asked
// for sooner.
func (l *Life) buildGuarded() error {
	w, dismiss := l.enlist()
	defer dismiss()
	for _, s := range l.program.eager {
		if err := l.force(l.ctx, w, s); err != nil {
			return err
		}
	}
	return nil
}

// force returns when s is built: by w, after what it needs, or by another
// worker. ctx bounds the wait for others. A bare *plan.CycleError says that
// waiting would never end, and that no constructor has failed of it yet.
func (l *Life) force(ctx context.Context, w *worker, s *step) error {
	l.mu.Lock()
	st := l.states[s.cell]
	if st == built {
		l.mu.Unlock()
		return nil
	}
	w.stack = append(w.stack, s.index)
	l.mu.Unlock()
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		w.stack = w.stack[:len(w.stack)-1]
	}()

	if st < building {
		if s.Err != nil {
			return l.errorAt("build", s, s.Err)
		}
		if err := l.forceNeeds(ctx, w, s); err != nil {
			return err
		}
	}
	f, own, err := l.claim(w, s)
	switch {
	case f == nil:
		return err
	case !own:
		return l.await(ctx, w, f)
	}
	err = errExited
	defer func() { l.land(f, err) }()
	err = l.construct(s)
	l.land(f, err)
	return f.err
}

func (l *Life) forceNeeds(ctx context.Context, w *worker, s *step) error {
	// A cycle among components that the plan did not need has one problem, which
	// may be at another of them.
	if !s.Needed && slices.Index(w.stack, s.index) < len(w.stack)-1 {
		return l.program.cycleError(w.stack[slices.Index(w.stack, s.index):])
	}
	for _, e := range s.Needs {
		if e.Strong() {
			if err := l.force(ctx, w, l.step(e.To)); err != nil {
				return err
			}
		}
	}
	return nil
}

// claim returns the flight of s, which is w's own if there was none. It returns
// nil if s is built, or with an error if it cannot be.
func (l *Life) claim(w *worker, s *step) (f *flight, own bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	d := l.demand
	switch st := l.states[s.cell]; {
	case st == built:
		return nil, false, nil
	case d.failure != nil:
		return nil, false, l.errorAt("get", s, d.failure)
	case st >= closed:
		return nil, false, l.errorAt("get", s, ErrClosed)
	case st == building:
		f = d.flights[s.index]
		if path := cycle(w, f); path != nil {
			return nil, false, l.program.cycleError(path)
		}
		w.waiting = f
		return f, false, nil
	case !l.returned && l.ctx.Err() != nil:
		return nil, false, l.buildError(s, l.ctx.Err())
	}
	f = &flight{step: s, worker: w, done: make(chan struct{})}
	d.flights[s.index], l.states[s.cell] = f, building
	return f, true, nil
}

// cycle returns the nodes around which w would wait for itself if it waited for
// f, or nil.
func cycle(w *worker, f *flight) []int {
	var path []int
	for f != nil && f.worker != nil {
		stack := f.worker.stack
		path = append(path, stack[slices.Index(stack, f.step.index):]...)
		if f.worker == w {
			return path
		}
		f = f.worker.waiting
	}
	return nil
}

// land ends a flight, unless it has ended.
func (l *Life) land(f *flight, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if f.worker == nil {
		return
	}
	s := f.step
	f.worker, l.states[s.cell] = nil, built
	delete(l.demand.flights, s.index)
	if err != nil {
		f.err, l.states[s.cell] = l.buildError(s, err), failed
		if s.Eager {
			l.failLocked(f.err)
		}
	}
	close(f.done)
}

// await waits for another worker's flight, and shares its outcome.
func (l *Life) await(ctx context.Context, w *worker, f *flight) error {
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		w.waiting = nil
	}()
	for {
		build := l.waitContext()
		select {
		case <-f.done:
			return f.err
		case <-ctx.Done():
			return l.errorAt("wait for", f.step, ctx.Err())
		case <-build.Done():
			// Its end means nothing if the build has returned meanwhile.
			if err := l.waitContext().Err(); err != nil {
				return l.errorAt("wait for", f.step, err)
			}
		}
	}
}

// waitContext bounds every wait: it is the build's until that has returned.
func (l *Life) waitContext() context.Context {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.returned {
		return context.Background()
	}
	return l.ctx
}

// fail dooms the build, even if a constructor swallows err, and tells the
// constructors that are running.
func (l *Life) fail(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.failLocked(err)
}

func (l *Life) failLocked(err error) {
	if d := l.demand; d != nil && !l.returned && d.failure == nil {
		d.failure = err
		l.interrupt()
	}
}

// interrupt cancels the constructors that are running. The caller holds mu.
func (l *Life) interrupt() {
	for _, f := range l.demand.flights {
		if f.interrupted = true; f.step.TakesContext {
			c := l.holds[f.step.hold].ctx
			if c != nil {
				c.follow()
			}
			c.cancel(context.Canceled)
		}
	}
}

// use records that by depends on s. The caller holds mu.
func (l *Life) use(by, s *step) {
	d, key := l.demand, [2]int{by.index, s.index}
	if _, known := d.uses[key]; known || by == s {
		return
	}
	if d.uses[key] = plan.UsedLater; l.states[by.cell] == building {
		d.uses[key] = plan.UsedToBuild
	}
	d.reorder = d.reorder || s.rank > by.rank
}

func isBareCycle(err error) bool {
	var failure *componentError
	return err != nil && !errors.As(err, &failure)
}
