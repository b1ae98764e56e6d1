package engine

import (
	"context"
	"time"

	"github.com/knot/knot/internal/run/scope"
)

// A buildContext is the context of one constructor. It has the values of the
// build's context, and ends with it until the build returns; afterwards it ends
// at its component's turn to close. It allocates nothing until Done is called,
// which the standard contexts could not offer a per-request environment.
type buildContext struct {
	life *Life
	late bool // built on demand, so it must not see a caller's local values

	// Guarded by life.mu.
	err    error
	signal *signal
}

type signal struct {
	context.Context
	cancel context.CancelFunc
}

// newContext gives s a context for one call of its constructor.
func (l *Life) newContext(s *step) {
	l.mu.Lock()
	defer l.mu.Unlock()
	h := &l.holds[s.hold]
	if h.ctx == nil {
		h.ctx = &h.first
	} else {
		h.ctx = new(buildContext)
	}
	h.ctx.life, h.ctx.late = l, !s.Eager
	if d := l.demand; d != nil && (d.failure != nil || d.flights[s.index].interrupted) {
		h.ctx.cancel(context.Canceled)
	}
}

// Deadline reports none, since the context outlives the build's deadline.
func (c *buildContext) Deadline() (time.Time, bool) { return time.Time{}, false }

func (c *buildContext) Value(key any) any {
	values := c.life.ctx
	if c.late {
		values = scope.Detach(values)
	}
	return context.WithoutCancel(values).Value(key)
}

func (c *buildContext) Err() error {
	c.life.mu.Lock()
	defer c.life.mu.Unlock()
	c.follow()
	return c.err
}

func (c *buildContext) Done() <-chan struct{} { return c.watch().Done() }

// AfterFunc lets derived contexts follow c without a goroutine each.
func (c *buildContext) AfterFunc(f func()) (stop func() bool) {
	return context.AfterFunc(c.watch().Context, f)
}

func (c *buildContext) watch() *signal {
	l := c.life
	l.mu.Lock()
	defer l.mu.Unlock()
	if c.signal == nil {
		c.signal = new(signal)
		c.signal.Context, c.signal.cancel = context.WithCancel(context.Background())
		if c.err != nil {
			c.signal.cancel()
		} else if !l.returned && l.unwatch == nil {
			l.unwatch = context.AfterFunc(l.ctx, l.followBuild)
		}
	}
	c.follow()
	return c.signal
}

// follow ends c if the build is under way and its context has ended.
func (c *buildContext) follow() {
	if c.err == nil && !c.life.returned {
		c.cancel(c.life.ctx.Err())
	}
}

func (l *Life) followBuild() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range l.holds {
		if c := l.holds[i].ctx; c != nil {
			c.follow()
		}
	}
}

// cancel ends c with err, if neither is nil. The caller holds life.mu.
func (c *buildContext) cancel(err error) {
	if c == nil || c.err != nil || err == nil {
		return
	}
	if c.err = err; c.signal != nil {
		c.signal.cancel()
	}
}

// cancelContext ends the context of s, if it has one.
func (l *Life) cancelContext(s *step) {
	if s.TakesContext {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.holds[s.hold].ctx.cancel(context.Canceled)
	}
}
