package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/knot/knot/internal/model/plan"
)

const (
	defaultTimeout = 30 * time.Second
	// grace is how long Close still waits when its context has ended. Cleanups
	// that heed the context return at once, and are not stuck.
	grace = 100 * time.Millisecond
)

// shutdown is the progress of closing. Life.mu guards it.
type shutdown struct {
	started, finished bool
	left              []*step // the last is closed first
	errs              []error
	done              chan struct{} // made by the first to wait
}

// Close closes every component, dependents first. It happens once, with the
// first caller's context; every caller waits for it as long as its own allows.
func (l *Life) Close(ctx context.Context) error {
	if ctx == nil {
		return errNilContext
	}
	l.mu.Lock()
	first := !l.shutdown.started
	if first {
		l.shutdown.started, l.shutdown.left = true, l.closingOrder()
		l.running.notify()
	}
	idle := first && l.demand == nil && l.nothingToClose()
	l.mu.Unlock()
	switch {
	case !first:
	case idle || ctx.Done() == nil:
		l.closeAll(ctx)
	default:
		go l.closeAll(ctx)
	}
	return l.awaitClosed(ctx)
}

// closeInTime closes with the values of ctx and the shutdown timeout.
func (l *Life) closeInTime(ctx context.Context) error {
	timeout := l.settings.Timeout
	if timeout == 0 {
		timeout = defaultTimeout
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), timeout)
	defer cancel()
	return l.Close(ctx)
}

func (l *Life) nothingToClose() bool {
	for i := range l.holds {
		if l.holds[i].active() {
			return false
		}
	}
	return l.running == nil
}

// active reports whether closing calls any of the user's code.
func (h *hold) active() bool { return h.closes || h.cleanup != nil }

func (l *Life) closingOrder() []*step {
	if l.demand == nil || !l.demand.reorder {
		return l.program.closing
	}
	used := map[int][]plan.Arc{}
	for pair, tier := range l.demand.uses {
		used[pair[0]] = append(used[pair[0]], plan.Arc{To: pair[1], Tier: tier})
	}
	for _, arcs := range used {
		slices.SortFunc(arcs, func(a, b plan.Arc) int { return a.To - b.To })
	}
	var order []*step
	for _, i := range l.program.Reorder(used) {
		if s := l.step(i); s.cell != none {
			order = append(order, s)
		}
	}
	return order
}

func (l *Life) closeAll(ctx context.Context) {
	sd := &l.shutdown // only this goroutine changes left
	defer func() {
		// A cleanup or an observer has ended the goroutine.
		if !sd.finished {
			l.closeAll(ctx)
		}
	}()
	for len(sd.left) > 0 {
		l.closeLast(ctx)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if sd.finished = true; sd.done != nil {
		close(sd.done)
	}
}

// closeLast gives the next component its turn. Until then it can still be built
// on demand, so that a server's last requests are served.
func (l *Life) closeLast(ctx context.Context) {
	sd := &l.shutdown
	s := sd.left[len(sd.left)-1]
	r := l.seal(s)
	defer func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		sd.left = sd.left[:len(sd.left)-1]
	}()
	if s.hold == none {
		return
	}
	h := &l.holds[s.hold]
	if h.untie != nil {
		h.untie()
	}
	if r != nil {
		r.cancel()
	}
	// A runner that takes no context is stopped by closing it, and may serve with
	// the constructor's context until then.
	if r == nil || r.takesContext {
		l.cancelContext(s)
		r.wait()
	}
	defer r.wait()
	defer l.cancelContext(s)
	if h.active() {
		l.release(ctx, s, h)
	}
}

// seal waits until s is not being built, and keeps it from being built later.
// It returns its runner, if that was started.
func (l *Life) seal(s *step) *runner {
	l.mu.Lock()
	defer l.mu.Unlock()
	for l.states[s.cell] == building {
		// The constructor may be waiting for any of the others.
		f := l.demand.flights[s.index]
		l.interrupt()
		l.mu.Unlock()
		<-f.done
		l.mu.Lock()
	}
	if l.states[s.cell] == built {
		l.states[s.cell] = closed
	} else {
		l.states[s.cell] = sealed
	}
	r := l.running.runner(s)
	if r != nil {
		r.asked = true
	}
	return r
}

// release calls the closer of s and then its cleanup, whatever the first does.
func (l *Life) release(ctx context.Context, s *step, h *hold) {
	start := l.now()
	var failure error
	note := func(err error) { failure = join(failure, err) }
	defer func() {
		if failure != nil {
			l.closeFailed(l.errorAt("close", s, failure))
		}
		l.observeApart("close", s, start, failure)
	}()
	defer guard(func() error { return CallFunc(ctx, h.cleanup) }, note)
	switch {
	case !h.closes:
	case s.code.Close.Call != nil:
		guard(func() error { return s.code.Close.Call(ctx, h.value) }, note)
	default:
		guard(func() error { return callCloser(ctx, h.value) }, note)
	}
}

func (l *Life) closeFailed(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.shutdown.errs = append(l.shutdown.errs, err)
}

func (l *Life) awaitClosed(ctx context.Context) error {
	sd := &l.shutdown
	l.mu.Lock()
	defer l.mu.Unlock()
	if !sd.finished {
		if sd.done == nil {
			sd.done = make(chan struct{})
		}
		l.mu.Unlock()
		select {
		case <-sd.done:
		case <-ctx.Done():
			select {
			case <-sd.done:
			case <-time.After(grace):
			}
		}
		l.mu.Lock()
	}
	if len(sd.left) == 0 {
		if len(sd.errs) > 1 {
			sd.errs = []error{errors.Join(sd.errs...)} // so that all callers get the same
		}
		if len(sd.errs) == 0 {
			return nil
		}
		return sd.errs[0]
	}
	stuck := fmt.Errorf("it is stuck, and the rest will be closed when it returns: %w", ctx.Err())
	return errors.Join(append(slices.Clone(sd.errs), l.errorAt("close", sd.left[len(sd.left)-1], stuck))...)
}
