package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
)

// running is the state of Run. Life.mu guards it.
type running struct {
	runners map[int]*runner // by node
	active  int
	errs    []error
	wake    chan struct{} // says that Run should look again
}

type runner struct {
	takesContext bool
	cancel       context.CancelFunc
	done         chan struct{}
	asked        bool // to stop
	stopped      bool
	err          error
}

func (r *running) runner(s *step) *runner {
	if r == nil {
		return nil
	}
	return r.runners[s.index]
}

func (r *running) notify() {
	if r != nil {
		select {
		case r.wake <- struct{}{}:
		default:
		}
	}
}

func (r *runner) wait() {
	if r != nil {
		<-r.done
	}
}

// Run starts the runners, waits for a reason to stop, and closes.
func (l *Life) Run(ctx context.Context) error {
	if ctx == nil {
		return errNilContext
	}
	run := &running{runners: map[int]*runner{}, wake: make(chan struct{}, 1)}
	l.mu.Lock()
	again := l.running != nil
	if !again {
		l.running = run
	}
	runners, err := l.runners()
	l.mu.Unlock()
	if again {
		return fmt.Errorf("run %s: Run has been called already", l.program.Name)
	}
	if err == nil {
		for _, s := range runners {
			l.start(ctx, s)
		}
		for ctx.Err() == nil && !l.over(len(runners)) {
			select {
			case <-ctx.Done():
			case <-run.wake:
			}
		}
	}
	closeErr := l.closeInTime(ctx)
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, failure := range run.errs {
		err = join(err, failure)
	}
	return join(err, closeErr)
}

// runners returns the runners that are built, dependencies first, or an error
// if one could not be stopped. The caller holds mu.
func (l *Life) runners() (runners []*step, err error) {
	for _, s := range l.closingOrder() {
		if s.code.Run.Call == nil || l.states[s.cell] != built {
			continue
		}
		switch h := &l.holds[s.hold]; {
		case h.value == nil:
			err = join(err, l.errorAt("run", s, errNil))
		case !s.code.Run.TakesContext && !h.active():
			err = join(err, l.errorAt("run", s, errUnstoppable))
		}
		runners = append(runners, s)
	}
	return runners, err
}

var errUnstoppable = errors.New("nothing could stop it: its method takes no context, and the environment does not close this value")

// over reports whether Run has nothing more to wait for.
func (l *Life) over(runners int) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.shutdown.started || len(l.running.errs) > 0 || runners > 0 && l.running.active == 0
}

// start runs s on a goroutine, unless there is a reason to stop already.
func (l *Life) start(ctx context.Context, s *step) {
	run, value := l.running, l.holds[s.hold].value
	l.mu.Lock()
	if l.shutdown.started || len(run.errs) > 0 || ctx.Err() != nil {
		l.mu.Unlock()
		return
	}
	own, cancel := context.WithCancel(context.WithoutCancel(ctx))
	r := &runner{takesContext: s.code.Run.TakesContext, cancel: cancel, done: make(chan struct{})}
	run.runners[s.index] = r
	run.active++
	l.mu.Unlock()

	started, start, returned := make(chan struct{}), l.now(), false
	go guard(func() error {
		close(started)
		err := s.code.Run.Call(own, value)
		returned = true
		return err
	}, func(err error) {
		defer close(r.done)
		l.observeApart("run", s, start, l.stopped(ctx, s, r, returned, err))
	})
	<-started
}

// stopped records that a runner has returned err, and returns err if it is a
// failure.
func (l *Life) stopped(ctx context.Context, s *step, r *runner, returned bool, err error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	// A runner that is stopped by being closed has no way to tell why it failed.
	closedUnder := r.asked && !r.takesContext && returned
	if closedUnder || returned && (r.asked || ctx.Err() != nil) && meansStopped(err) {
		err = nil
	}
	if r.stopped, r.err = true, err; err != nil {
		l.running.errs = append(l.running.errs, l.errorAt("run", s, err))
	}
	l.running.active--
	l.running.notify()
	return err
}

// meansStopped reports whether err only says that a runner was told to stop.
// Servers' errors are known by their text, since importing their packages would
// link them into every program.
func meansStopped(err error) bool {
	switch wrapper := err.(type) { //nolint:errorlint // this walks the tree itself
	case nil:
		return false
	case interface{ Unwrap() []error }:
		for _, e := range wrapper.Unwrap() {
			if !meansStopped(e) {
				return false
			}
		}
		return true
	}
	switch err.Error() {
	case "http: Server closed", "use of closed network connection", "grpc: the server has been stopped":
		return true
	}
	if inner := errors.Unwrap(err); inner != nil {
		return meansStopped(inner)
	}
	return errors.Is(err, context.Canceled) || errors.Is(err, fs.ErrClosed) || errors.Is(err, ErrClosed)
}
