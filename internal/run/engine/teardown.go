package engine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"time"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/closer"
)

// A teardown is the turn of one step to be stopped and closed.
type teardown struct {
	life     *Life
	step     *step
	activity *activity // nil if it was never started
	overran  bool      // it did not stop in its time
	failure  error     // of its closer and its cleanup
}

// tearDown stops and closes s, whose turn the caller has taken. Until then s can
// still be built on demand, so that a server's last requests are served.
func (sd *shutdown) tearDown(ctx context.Context, s *step) {
	l := sd.life
	t := teardown{life: l, step: s}
	onTime, outcome := ctx.Err() == nil, passed
	defer func() {
		l.contexts.end(s)
		if t.activity != nil {
			<-t.activity.stopped
		}
		if t.overran {
			sd.reportOverrun("stop", s, t.activity.stopCtx.Err())
		} else if onTime && ctx.Err() != nil && sd.lateFor() > grace {
			sd.reportOverrun("close", s, ctx.Err())
		}
		sd.finish(s, outcome)
	}()

	if l.builder != nil {
		l.builder.forbid(s)
	}
	if s.active() {
		// One whose turn comes late gets half of the overtime, and its closer the rest.
		stopCtx, cancel := live(ctx, overtime/2)
		defer cancel()
		t.activity = l.running.tell(stopCtx, s)
		if t.activity != nil && s.Stop != "" {
			outcome = released
		}
		t.overran = t.activity != nil && !t.activity.byClosing && !t.activity.await()
	}
	if t.activity == nil || !t.activity.byClosing {
		l.contexts.end(s)
	}

	switch {
	case s.resource == none || !l.resources[s.resource].hasWork():
	case s.Source == plan.StandIn:
		l.resources[s.resource].cleanup.(func())() // unties it
	default:
		outcome = released
		if sd.acquireCloser(ctx) {
			defer sd.releaseCloser()
		}
		t.release(ctx, &l.resources[s.resource])
	}
}

// release calls the closer and then the cleanup, whatever the first does.
func (t *teardown) release(ctx context.Context, r *resource) {
	l, begin := t.life, t.life.events.now()
	defer func() {
		if t.failure != nil {
			l.shutdown.report(l.program.errorAt("close", t.step, t.failure))
		}
		l.reportApart("close", t.step, begin, t.failure)
	}()
	if r.cleanup != nil {
		defer t.call(ctx, func(ctx context.Context) error { return cleanUp(ctx, r.cleanup) })
	}
	if !r.closes {
		return
	}

	name := cmp.Or(t.step.Close.Method, closer.Of(r.value))
	gaveUp := t.overran
	if l.running.firstCall(t.activity, name) {
		gaveUp = false
		t.call(ctx, func(ctx context.Context) error {
			err := t.callCloser(ctx, r.value, name)
			gaveUp = err != nil && (ctx.Err() != nil || errors.Is(err, context.DeadlineExceeded))
			return err
		})
	}
	if name == closer.Shutdown && gaveUp && l.running.firstCall(t.activity, closer.Close) {
		t.call(ctx, func(ctx context.Context) error { return t.callCloser(ctx, r.value, closer.Close) })
	}
}

// call calls f with a live context, and keeps its error or its panic.
func (t *teardown) call(ctx context.Context, f func(context.Context) error) {
	ctx, cancel := live(ctx, overtime)
	defer cancel()
	Guard(func() error { return f(ctx) }, func(err error, _ bool) { t.failure = join(t.failure, err) })
}

// callCloser calls the method that close= names, or one that needs no tag. The
// latter has not failed if it finds the value closed already.
func (t *teardown) callCloser(ctx context.Context, v any, name string) error {
	if name == t.step.Close.Method {
		return t.step.code.Methods.Close.Call(ctx, v)
	}
	if err := closer.Call(ctx, v, name); err != nil && !closedAlready(err) {
		return err
	}
	return nil
}

// cleanUp calls a constructor's cleanup. For a nested environment it waits until
// that is wholly closed, since it may be using what its constructor was given.
func cleanUp(ctx context.Context, cleanup any) error {
	if reflect.TypeOf(cleanup).Kind() == reflect.Func {
		return closer.CallFunc(ctx, cleanup)
	}
	nested := asLife(cleanup)
	if nested == nil {
		return nil
	}
	err := nested.shutdown.close(ctx, forever, true)
	return join(nested.running.unclaimedFailures(), err)
}

const forever = time.Duration(math.MaxInt64)
