package engine

import (
	"context"
	"time"
)

const (
	defaultTimeout = 30 * time.Second
	// grace is how long Close still waits when its context has ended. Cleanups
	// that heed the context return at once, and are not stuck.
	grace = 100 * time.Millisecond
	// overtime is how long Run still waits after the deadline, and how long the
	// context of a closer lives that is called after it.
	overtime = 5 * time.Second
	// patience is how long a step may hold up others that do not depend on it, once
	// time is short. Quick ones so keep their order.
	patience = grace / 3
)

// Close stops and closes every component, dependents first. It happens once, with
// the first caller's context; every caller waits for it as long as its own allows.
func (l *Life) Close(ctx context.Context) error {
	if ctx == nil {
		return errNilContext
	}
	if l.parts == nil {
		l.running.beginClosing()
		return nil
	}
	err := l.shutdown.close(ctx, grace, !l.shutdown.isLate())
	return join(l.running.unclaimedFailures(), err)
}

// closeInTime closes with the values of ctx and the shutdown timeout.
func (l *Life) closeInTime(ctx context.Context) error {
	if l.parts == nil {
		return l.Close(ctx)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), l.ShutdownTimeout())
	defer cancel()
	return l.shutdown.close(ctx, overtime, true)
}

// close begins the shutdown unless it has begun, and waits for it until ctx has
// ended and extra has passed. It reports the components that overran the deadline
// only if the caller was there to be kept waiting by them.
func (sd *shutdown) close(ctx context.Context, extra time.Duration, keptWaiting bool) error {
	l := sd.life
	active := l.running.beginClosing()
	first := sd.begin(l.schedule())
	switch {
	case !first:
	case !active && l.forbidAllIfIdle():
		sd.passAll()
	case ctx.Done() == nil:
		sd.closeInTurn(ctx)
	default:
		if deadline, ok := ctx.Deadline(); ok && active {
			defer sd.hurryAtHalfway(ctx, deadline).Stop()
		}
		go sd.closeInTurn(ctx)
	}

	if done := sd.doneSignal(); done != nil {
		select {
		case <-done:
		case <-ctx.Done():
			if first {
				sd.markLate()
				go sd.closeLate(ctx)
			}
			if !waitFor(done, extra) {
				return sd.resultSoFar(keptWaiting, ctx.Err())
			}
		}
	}
	if l.builder != nil {
		l.builder.awaitApart()
	}
	return sd.result(keptWaiting, nil)
}

// forbidAllIfIdle reports whether closing has nothing to call and no constructor to
// wait for. If so, nothing can be built from now on.
func (l *Life) forbidAllIfIdle() bool {
	if l.program.onDemand {
		return l.builder.forbidAllIfIdle()
	}
	return !l.hasWork()
}

// resultSoFar is the result of a shutdown that has not finished. It includes that
// of each nested environment which is stuck, and so has returned nothing yet.
func (sd *shutdown) resultSoFar(withOverruns bool, cause error) error {
	err := sd.result(withOverruns, cause)
	for _, nested := range sd.life.owners.nestedLives() {
		if nested.shutdown.begun.Load() && nested.shutdown.doneSignal() != nil {
			err = join(err, join(nested.running.unclaimedFailures(), nested.shutdown.resultSoFar(withOverruns, cause)))
		}
	}
	return err
}

// closeInTurn closes one step after another until ctx ends. What is left then is
// for closeLate.
func (sd *shutdown) closeInTurn(ctx context.Context) {
	returned := false
	defer func() {
		// A cleanup or an observer has ended the goroutine.
		if !returned {
			sd.closeInTurn(ctx)
		}
	}()
	for _, s := range sd.order {
		if ctx.Err() != nil {
			break
		}
		if sd.take(s) {
			sd.tearDown(ctx, s)
		} else {
			sd.awaitStep(ctx, s)
		}
	}
	returned = true
}

// awaitStep waits for a step that another goroutine is closing, or for ctx.
func (sd *shutdown) awaitStep(ctx context.Context, s *step) {
	for ctx.Err() == nil {
		phases, changed := sd.snapshot()
		if phases[s.turn] != closing {
			return
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// waitFor reports whether done is closed within d.
func waitFor(done <-chan struct{}, d time.Duration) bool {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-done:
		return true
	case <-timer.C:
		return false
	}
}

// live returns ctx, or if that has ended, a context with its values that lasts d.
func live(ctx context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	if ctx.Err() == nil {
		return ctx, func() {}
	}
	return context.WithTimeout(context.WithoutCancel(ctx), d)
}
