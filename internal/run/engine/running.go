package engine

import (
	"context"
	"sync"
	"time"
)

// running is the state of Start and Run.
type running struct {
	life *Life

	mu         sync.Mutex // guards the fields below, and the activities' own
	starting   *starting  // nil until Start or Run is called
	activities map[*step]*activity
	runCtx     context.Context // nil until Run is called
	inRun      bool            // Run will report the failures
	closing    bool
	done       bool // a runner has returned ErrDone
	failures   []error
	reported   int // how many of the failures a caller has got
}

// starting is the one attempt to start the environment. Its fields never change.
type starting struct {
	finished chan struct{}
	// interrupted is closed when there is a reason to stop: a failure, ErrDone or
	// Close.
	interrupted chan struct{}
	interrupt   func()
	// idle has a value whenever a runner has returned.
	idle chan struct{}
}

// An activity is a component that has been started or run.
//
// Start creates it and calls its methods, each on a goroutine. Closing tells it
// to stop, once; from then on nothing more is started.
type activity struct {
	step   *step
	value  any
	ctx    context.Context // of its start and run methods
	cancel context.CancelCauseFunc

	ready    chan struct{} // closed when its start method has returned; nil if it has none
	returned chan struct{} // closed when its run method has returned; nil until it is run
	stopped  chan struct{} // closed when its stop method has too; nil until it is told

	started   bool // its start method has succeeded, or it has been run
	byClosing bool // it runs, and only its closer can stop it
	failed    bool
	toldAt    time.Time
	stopCtx   context.Context // ends when it has had its time to stop
	overran   bool            // it stopped only after that
	gaveUp    bool            // and its stop method has said so
	called    []string        // the methods that have been called to stop or close it
}

// begin returns the attempt to start, and whether it is the caller's to make.
func (r *running) begin() (s *starting, first bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.starting != nil {
		return r.starting, false
	}
	s = &starting{finished: make(chan struct{}), interrupted: make(chan struct{}), idle: make(chan struct{}, 1)}
	s.interrupt = sync.OnceFunc(func() { close(s.interrupted) })
	r.starting, r.activities = s, map[*step]*activity{}
	if r.closing {
		s.interrupt()
	}
	return s, true
}

// enterRun reports whether this is the first call of Run.
func (r *running) enterRun(ctx context.Context) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.runCtx != nil {
		return false
	}
	r.runCtx, r.inRun = ctx, true
	return true
}

// beginClosing keeps anything more from being started, and reports whether
// something has been.
func (r *running) beginClosing() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closing = true
	if r.starting != nil {
		r.starting.interrupt()
	}
	return len(r.activities) > 0
}

func (r *running) isClosing() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.closing
}

// fail records the failure of a start method or a runner, which stops the
// application.
func (r *running) fail(a *activity, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if a != nil {
		a.failed = true
	}
	r.failures = append(r.failures, err)
	r.starting.interrupt()
}

// claimFailures returns the failures for Start or Run to return.
func (r *running) claimFailures(leavingRun bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.reported = len(r.failures)
	if leavingRun {
		r.inRun = false
	}
	return joinAll(r.failures)
}

// claimUnlessClosing returns the failures so far, which Close then does not.
func (r *running) claimUnlessClosing() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closing {
		return nil
	}
	r.reported = len(r.failures)
	return joinAll(r.failures)
}

// unclaimedFailures returns the failures that neither Start nor Run returns.
func (r *running) unclaimedFailures() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.inRun {
		return nil
	}
	return joinAll(r.failures[r.reported:])
}

// allReturned reports whether there were runners and nothing else, and each has
// returned.
func (r *running) allReturned() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for s, a := range r.activities {
		if s.Start != "" || !isClosed(a.returned) {
			return false
		}
	}
	return len(r.activities) > 0
}

func (r *running) status(s *step) State {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch a := r.activities[s]; {
	case a == nil:
		return Built
	case a.failed:
		return Failed
	case a.started && !isClosed(a.returned):
		return Running
	}
	return Built
}

// isClosed reports whether c, on which nothing is sent, has been closed.
func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
