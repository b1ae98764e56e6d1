package engine

import (
	"context"
	"errors"
	"slices"
	"time"
)

// tell tells s to stop, unless it has been told, and returns its activity. It
// returns nil if s was never started. ctx ends when s has had its time.
func (r *running) tell(ctx context.Context, s *step) *activity {
	r.mu.Lock()
	defer r.mu.Unlock()
	a := r.activities[s]
	if a != nil && a.stopped == nil {
		a.stopped, a.stopCtx, a.toldAt = make(chan struct{}), ctx, time.Now()
		go r.stop(ctx, a)
	}
	return a
}

// stop calls the stop method of a, cancels its contexts, and waits for its runner.
func (r *running) stop(ctx context.Context, a *activity) {
	defer func() {
		a.cancel(context.Canceled)
		// A runner that is stopped by closing it may serve with its constructor's
		// context until then.
		if !a.byClosing {
			r.life.contexts.end(a.step)
		}
		if a.returned != nil {
			<-a.returned
		}
		a.overran = ctx.Err() != nil
		close(a.stopped)
		r.life.shutdown.notify()
	}()
	if a.ready != nil {
		<-a.ready
	}
	if a.started && a.step.Stop != "" && r.firstCall(a, a.step.Stop) {
		r.callStop(ctx, a)
	}
}

// callStop calls the stop method of a. The component's own context stays live
// meanwhile, since a server may have derived each request's from it, but only
// until halfway to the deadline, since the method may be waiting for its end.
func (r *running) callStop(ctx context.Context, a *activity) {
	l, s := r.life, a.step
	if halfway, ok := l.shutdown.halfwayFor(ctx); ok {
		timer := time.AfterFunc(time.Until(halfway), func() { a.cancel(context.Canceled) })
		defer timer.Stop()
	}
	ctx, cancel := live(ctx, overtime)
	defer cancel()
	begin := l.events.now()
	Guard(func() error { return s.code.Methods.Stop.Call(ctx, a.value) }, func(err error, _ bool) {
		if err != nil {
			a.gaveUp = errors.Is(err, a.stopCtx.Err())
			l.shutdown.report(l.program.errorAt("stop", s, err))
		}
		l.reportApart("stop", s, begin, err)
	})
}

// firstCall reports whether the method called name has not been called to stop or
// close a, and notes that it is now. a may be nil.
func (r *running) firstCall(a *activity, name string) bool {
	if a == nil {
		return true
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.Contains(a.called, name) {
		return false
	}
	a.called = append(a.called, name)
	return true
}

// await waits until a has stopped or has had its time, and reports whether it
// was in time.
func (a *activity) await() bool {
	select {
	case <-a.stopped:
	case <-a.stopCtx.Done():
	}
	return isClosed(a.stopped) && !a.overran
}

// A progress is what the shutdown needs to know of an activity.
type progress struct {
	runner, byClosing bool
	toldAt            time.Time // zero until it is told
	over              bool      // it has stopped, or has returned and needs no stopping
}

// progress returns that of every activity.
func (r *running) progress() map[*step]progress {
	r.mu.Lock()
	defer r.mu.Unlock()
	all := make(map[*step]progress, len(r.activities))
	for s, a := range r.activities {
		needsNoStopping := s.Start == "" && s.Stop == "" && isClosed(a.returned)
		all[s] = progress{runner: a.returned != nil, byClosing: a.byClosing, toldAt: a.toldAt, over: needsNoStopping || isClosed(a.stopped)}
	}
	return all
}
