package engine

import (
	"context"
	"errors"
	"math"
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
		switch {
		case t.overran && t.activity.gaveUp: // its own error names it
		case t.overran:
			sd.reportOverrun("stop", s, t.activity.stopCtx.Err())
		case onTime && ctx.Err() != nil && sd.lateFor() > grace:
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
	defer t.observe(t.life.events.now())
	if r.cleanup != nil {
		defer t.call(ctx, r, theCleanup)
	}
	if !r.closes {
		return
	}
	name := t.step.Close.Method
	if name == "" {
		name = closer.Of(r.value)
	}
	gaveUp := t.overran // which counts if the closer was its stop method too
	if t.life.running.firstCall(t.activity, name) {
		gaveUp = t.call(ctx, r, name)
	}
	if name == closer.Shutdown && gaveUp && t.life.running.firstCall(t.activity, closer.Close) {
		t.call(ctx, r, closer.Close)
	}
}

// theCleanup stands for a constructor's cleanup among the names of methods.
const theCleanup = "(cleanup)"

// call calls one method of r with a live context, and keeps its error or its
// panic. It reports whether the method ran out of time.
func (t *teardown) call(ctx context.Context, r *resource, name string) (gaveUp bool) {
	limit, nested := overtime, asLife(r.cleanup)
	if name == theCleanup && nested != nil {
		limit /= 2 // a nested environment needs the rest for after its own deadline
	}
	ctx, cancel := live(ctx, limit)
	var err error
	returned := false
	defer func() {
		if !returned {
			err = panicError(recover())
		}
		gaveUp = err != nil && (ctx.Err() != nil || errors.Is(err, context.DeadlineExceeded))
		cancel()
		t.fail(err)
	}()
	switch {
	case name == theCleanup && nested != nil:
		err = closeNested(ctx, nested)
	case name == theCleanup:
		err = closer.CallFunc(ctx, r.cleanup)
	case name == t.step.Close.Method:
		err = t.step.code.Methods.Close.Call(ctx, r.value)
	default:
		// With no tag to ask for the call, it is no failure to come too late.
		err = closer.Call(ctx, r.value, name)
		if err != nil && closedAlready(err) {
			err = nil
		}
	}
	returned = true
	return gaveUp
}

// fail reports err at once, since the next call may never return.
func (t *teardown) fail(err error) {
	if err != nil {
		t.failure = join(t.failure, err)
		t.life.shutdown.report(t.life.program.errorAt("close", t.step, err))
	}
}

func (t *teardown) observe(begin time.Time) {
	t.life.reportApart("close", t.step, begin, t.failure)
}

// closeNested closes a nested environment. It waits until that is wholly closed,
// since it may be using what its constructor was given.
func closeNested(ctx context.Context, nested *Life) error {
	if nested.parts == nil {
		return nested.Close(ctx)
	}
	err := nested.shutdown.close(ctx, forever, true)
	return join(nested.running.unclaimedFailures(), err)
}

const forever = time.Duration(math.MaxInt64)
