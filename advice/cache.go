package advice

import (
	"cmp"
	"container/list"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/knot/knot/internal/run/scope"
)

// A CachePolicy says what [Cache] keeps and for how long. The zero policy keeps
// the results of the 1,024 most recently used arguments of each method.
type CachePolicy struct {
	// TTL is how long results are kept after their call returned. Zero means
	// until they are pushed out.
	TTL time.Duration

	// Size is the number of entries for each method. Zero means 1,024.
	Size int

	// Key returns a comparable value that is equal for calls which may share
	// their results. Nil means the arguments, which must then be plain values:
	// booleans, numbers, strings, time.Time, addresses of net/netip, and arrays
	// and structs of these. Set it too if the results depend on the context.
	Key func(ctx context.Context, m Method, call Call) any
}

// Cache returns advice that remembers results by arguments, apart for each
// method of each component. Callers share the results, and must not change what
// they point to. Errors are not kept, nor is a result whose Err method returns one;
// that method is called at once. A write invalidates nothing.
//
// One call is in flight per key. Others wait for its outcome, or until their own
// context ends; if it panics or runs out of its own time, one of them calls instead.
//
// Beneath a loan that the component depends on, such as a transaction, a call goes
// straight to the component: it neither reads nor fills the cache, and waits for
// no other call. What it depends on is read from the parameters of constructors and
// invoke= functions. An input cannot be seen into, so a component that takes one
// also depends on other environments' loans. Under [Wrap], any loan counts.
//
// It leaves alone a method that has no results but an error, and one whose result
// is used up by reading it, such as a *bytes.Reader or a type with a Next method
// that could change it. It refuses one with a streaming result, one whose arguments
// need a Key, and a negative TTL or Size.
func Cache(policy CachePolicy) Advice {
	policy.Size = cmp.Or(policy.Size, 1024)
	return func(m Method, next Handler) Handler {
		if policy.TTL < 0 || policy.Size < 0 {
			refuse("Cache's TTL and Size must not be negative")
		}
		if len(m.Results) == 0 {
			return next
		}
		refuseStreams(m, "which callers cannot share")
		if slices.ContainsFunc(m.Results, func(p Param) bool { return isUsedUp(p.Type) }) {
			return next
		}
		if policy.Key == nil {
			refuseIndirectParams(m)
		}
		c := &cache{policy: policy, method: m, holders: errHoldersOf(m), next: next, entries: map[any]*cacheEntry{}}
		return c.handle
	}
}

// A cache serves one method of one component.
type cache struct {
	policy  CachePolicy
	method  Method
	holders errHolders
	next    Handler

	mu      sync.Mutex
	entries map[any]*cacheEntry // in flight or kept
	kept    list.List           // of *cacheEntry, the most recently used first
}

type cacheEntry struct {
	key  any
	done chan struct{}

	// These are set before done is closed.
	call      Call // holds the results, and the arguments that key may point to
	err       error
	failure   error // err, or the error inside a result
	abandoned bool  // the outcome is of use to its own caller alone

	// These are guarded by the cache's lock.
	place   *list.Element // nil while in flight
	expires time.Time
}

func (c *cache) handle(ctx context.Context, call Call) error {
	if scope.DependsOnLoan(ctx, call.site.Env) {
		return c.next(ctx, call)
	}
	key, ok := c.key(ctx, call)
	if !ok {
		return c.next(ctx, call)
	}
	for first := true; ; first = false {
		e, isNew := c.entry(key)
		if isNew {
			return c.fill(ctx, call, e)
		}
		if err := c.wait(ctx, e); err != nil {
			return err
		}
		// The first flight began before this call did, so its time ran out early. The
		// timeout of a later one is taken, or waiters would time out one by one.
		hadLessTime := first && isTimeout(e.failure)
		if !e.abandoned && !hadLessTime {
			call.results().copyFrom(e.call.results())
			return e.err
		}
	}
}

// entry returns the entry for key. If it is new, the caller must fill it.
func (c *cache) entry(key any) (e *cacheEntry, isNew bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.entries[key]; e != nil {
		if e.place == nil {
			return e, false
		}
		if c.policy.TTL == 0 || time.Now().Before(e.expires) {
			c.kept.MoveToFront(e.place)
			return e, false
		}
		c.kept.Remove(e.place)
	}
	e = &cacheEntry{key: key, done: make(chan struct{})}
	c.entries[key] = e
	return e, true
}

func (c *cache) wait(ctx context.Context, e *cacheEntry) error {
	select {
	case <-e.done:
		return nil
	default:
	}
	if !c.method.HasError { // giving up would be a panic
		<-e.done
		return nil
	}
	select {
	case <-e.done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *cache) fill(ctx context.Context, call Call, e *cacheEntry) error {
	e.call, e.abandoned = call.Clone(), true
	defer c.finish(e)
	e.err = c.next(ctx, call)
	e.call.results().copyFrom(call.results())
	e.failure = c.holders.failure(call, e.err)
	// A method with no error result cannot say that its context cut it short.
	cutShort := isOver(ctx) && (e.failure != nil || !c.method.HasError)
	e.abandoned = cutShort || hasUsedUpResult(call)
	return e.err
}

// isOver reports whether ctx has ended or is about to. A socket with the same
// deadline may notice it first.
func isOver(ctx context.Context) bool {
	deadline, ok := ctx.Deadline()
	return ctx.Err() != nil || ok && !time.Now().Before(deadline)
}

func isTimeout(err error) bool {
	if err == nil {
		return false
	}
	var timeout interface{ Timeout() bool }
	return errors.Is(err, context.DeadlineExceeded) || errors.As(err, &timeout) && timeout.Timeout()
}

func (c *cache) finish(e *cacheEntry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	close(e.done)
	if e.abandoned || e.failure != nil {
		delete(c.entries, e.key)
		return
	}
	e.place, e.expires = c.kept.PushFront(e), time.Now().Add(c.policy.TTL)
	if c.kept.Len() > c.policy.Size {
		delete(c.entries, c.kept.Remove(c.kept.Back()).(*cacheEntry).key)
	}
}
