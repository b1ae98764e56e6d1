package engine

import (
	"context"
	"errors"

	"github.com/knot/knot/internal/model/plan"
)

// activityOf returns the activity of s, which it creates if need be. The caller
// holds mu.
func (r *running) activityOf(ctx context.Context, s *step) *activity {
	a := r.activities[s]
	if a == nil {
		a = &activity{step: s, value: r.life.resources[s.resource].value}
		a.ctx, a.cancel = context.WithCancelCause(context.WithoutCancel(ctx))
		r.activities[s] = a
	}
	return a
}

// start calls the start method of s and waits for it. The method runs on a
// goroutine, so that one which ignores its context cannot keep the environment
// from closing.
func (r *running) start(ctx context.Context, s *step, attempt *starting) error {
	r.mu.Lock()
	if err := r.interruptionLocked(ctx); err != nil {
		r.mu.Unlock()
		return err
	}
	a := r.activityOf(ctx, s)
	a.ready = make(chan struct{})
	r.mu.Unlock()

	method, begin := r.method(s, plan.StartCall), r.life.events.now()
	go Guard(func() error { return method.Call(a.ctx, a.value) }, func(err error, returned bool) {
		defer close(a.ready)
		r.life.reportApart("start", s, begin, err)
		r.startReturned(a, err, returned)
	})
	select {
	case <-a.ready:
	case <-ctx.Done():
	case <-attempt.interrupted:
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	if a.started {
		return nil
	}
	err := r.interruptionLocked(ctx)
	a.cancel(err)
	return err
}

// startReturned records the outcome of a start method. One that only gave up
// because it was interrupted has not failed.
func (r *running) startReturned(a *activity, err error, returned bool) {
	gaveUp := returned && a.ctx.Err() != nil && (only(err, saysStopped) || errors.Is(err, context.Cause(a.ctx)))
	switch {
	case err == nil:
		r.mu.Lock()
		defer r.mu.Unlock()
		a.started = true
	case !gaveUp:
		r.fail(a, r.life.program.errorAt("start", a.step, err))
	}
}

// run launches the runner s on a goroutine.
func (r *running) run(ctx context.Context, s *step) error {
	method := r.method(s, plan.RunCall)
	r.mu.Lock()
	// An earlier runner's failure is left to Run or Close, since Start would see it
	// only by luck.
	if r.closing || ctx.Err() != nil {
		defer r.mu.Unlock()
		return r.interruptionLocked(ctx)
	}
	a := r.activityOf(ctx, s)
	a.returned, a.started = make(chan struct{}), true
	a.byClosing = !method.TakesContext && s.Stop == ""
	r.mu.Unlock()

	launched, begin := make(chan struct{}), r.life.events.now()
	go Guard(func() error {
		close(launched)
		return method.Call(a.ctx, a.value)
	}, func(err error, returned bool) {
		defer r.announceReturn(a)
		if returned {
			err = r.failureIn(a, err)
		}
		if err != nil {
			r.fail(a, r.life.program.errorAt("run", s, err))
		}
		r.life.reportApart("run", s, begin, err)
	})
	<-launched
	return nil
}

// failureIn returns what a runner has returned if that is a failure, and
// otherwise nil.
func (r *running) failureIn(a *activity, err error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if errors.Is(err, ErrDone) {
		r.done = true
		r.starting.interrupt()
	}
	harmless := func(err error) bool { return errors.Is(err, ErrDone) }
	switch told := a.stopped != nil; {
	case told && a.byClosing:
		harmless = saysClosedUnder
	case told || r.closing || r.runCtx != nil && r.runCtx.Err() != nil:
		harmless = saysStopped
	}
	if only(err, harmless) {
		return nil
	}
	return err
}

func (r *running) announceReturn(a *activity) {
	close(a.returned)
	select {
	case r.starting.idle <- struct{}{}:
	default:
	}
	r.life.shutdown.notify()
}
