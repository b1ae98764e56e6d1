package engine

import (
	"context"
	"sync"
	"time"

	"github.com/knot/knot/internal/run/scope"
)

// contexts holds the contexts of an environment's constructors. Each has the
// values of the build's context, and follows it until the build has returned.
// After that it ends at its component's turn to close.
type contexts struct {
	build context.Context

	mu       sync.Mutex  // guards the fields below, and the insides of each context
	detached bool        // the build has returned
	unwatch  func() bool // stops watching build
	all      []constructorContext
	retries  map[*step]*constructorContext // in place of those whose attempt failed
}

// A constructorContext is the context of one call of a constructor. It allocates
// nothing until it is watched, which the standard contexts could not offer a
// per-request environment.
type constructorContext struct {
	owner *contexts // nil until the constructor is called
	late  bool      // built on demand, so it must not see a caller's local values
	err   error
	// cause has ended with the cause of the build's context, if that ended this.
	// It is how context.Cause finds out.
	cause  context.Context
	signal *signal
}

type signal struct {
	context.Context
	cancel context.CancelFunc
}

// begin gives s a context for one call of its constructor.
func (cs *contexts) begin(s *step) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	c := &cs.all[s.context]
	if c.owner != nil {
		if cs.retries == nil {
			cs.retries = map[*step]*constructorContext{}
		}
		c = new(constructorContext)
		cs.retries[s] = c
	}
	c.owner, c.late = cs, !s.Eager
}

// of returns the context that begin last gave s.
func (cs *contexts) of(s *step) *constructorContext {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.current(s)
}

func (cs *contexts) current(s *step) *constructorContext {
	if c := cs.retries[s]; c != nil {
		return c
	}
	return &cs.all[s.context]
}

// end cancels the context of s, if it has one.
func (cs *contexts) end(s *step) {
	if s.context == none {
		return
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c := cs.current(s); c.owner != nil {
		c.follow()
		c.cancel(context.Canceled)
	}
}

// detach frees the contexts from the build's. It reports false if that has ended
// already.
func (cs *contexts) detach() bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.build.Err() != nil {
		return false
	}
	cs.detached = true
	if cs.unwatch != nil {
		cs.unwatch()
	}
	return true
}

// unfollow lets go of the context of a build that has failed.
func (cs *contexts) unfollow() {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.unwatch != nil {
		cs.unwatch()
	}
}

// forWaiting returns the context that bounds every wait for a component: the
// build's, until that has returned.
func (cs *contexts) forWaiting() context.Context {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.detached {
		return context.Background()
	}
	return cs.build
}

func (cs *contexts) buildEnded() {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for i := range cs.all {
		if c := &cs.all[i]; c.owner != nil {
			c.follow()
		}
	}
	for _, c := range cs.retries {
		c.follow()
	}
}

// Deadline reports none, since the context outlives the build's deadline.
func (c *constructorContext) Deadline() (time.Time, bool) { return time.Time{}, false }

func (c *constructorContext) Value(key any) any {
	c.owner.mu.Lock()
	c.follow()
	cause := c.cause
	c.owner.mu.Unlock()
	if cause != nil {
		if v := cause.Value(key); v != nil {
			return v
		}
	}
	values := c.owner.build
	if c.late {
		values = scope.Detach(values)
	}
	return context.WithoutCancel(values).Value(key)
}

func (c *constructorContext) Err() error {
	c.owner.mu.Lock()
	defer c.owner.mu.Unlock()
	c.follow()
	return c.err
}

func (c *constructorContext) Done() <-chan struct{} { return c.watch().Done() }

// AfterFunc lets derived contexts follow c without a goroutine each.
func (c *constructorContext) AfterFunc(f func()) (stop func() bool) {
	return context.AfterFunc(c.watch().Context, f)
}

func (c *constructorContext) watch() *signal {
	cs := c.owner
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if c.signal == nil {
		c.signal = new(signal)
		c.signal.Context, c.signal.cancel = context.WithCancel(context.Background())
		if c.err != nil {
			c.signal.cancel()
		} else if !cs.detached && cs.unwatch == nil {
			cs.unwatch = context.AfterFunc(cs.build, cs.buildEnded)
		}
	}
	c.follow()
	return c.signal
}

// follow ends c if the build is under way and its context has ended.
func (c *constructorContext) follow() {
	build := c.owner.build
	if c.err != nil || c.owner.detached || build.Err() == nil {
		return
	}
	cause, cancel := context.WithCancelCause(context.Background())
	cancel(context.Cause(build))
	c.cause = cause
	c.cancel(build.Err())
}

func (c *constructorContext) cancel(err error) {
	if c.err != nil {
		return
	}
	c.err = err
	if c.signal != nil {
		c.signal.cancel()
	}
}
