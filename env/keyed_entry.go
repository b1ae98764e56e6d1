package env

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"

	"github.com/knot/knot/internal/run/scope"
)

// A keyedShard is a part of a Keyed's map. Its lock also guards its entries,
// and is never held across an open or a close.
type keyedShard[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*keyedEntry[K, V]
	_       [48]byte // a cache line to each shard
}

// A keyedEntry is one life of one key. It is in its shard from the start of
// its open until that fails or its close has returned.
type keyedEntry[K comparable, V any] struct {
	owner  *Keyed[K, V]
	shard  *keyedShard[K, V]
	key    K
	cancel context.CancelFunc // of the open's context

	holders int           // including those who wait for the open
	opening chan struct{} // closed, and set to nil, when the open has returned
	value   V
	close   func(context.Context) error
	openErr error

	gone     chan struct{} // made by the first eviction, closed on leaving the shard
	evictCtx context.Context
	evictors int // calls of Evict that wait for closeErr
	closing  bool
	closeErr error
}

// start adds an entry to s, which is locked, and begins to open it.
func (k *Keyed[K, V]) start(ctx context.Context, s *keyedShard[K, V], key K) *keyedEntry[K, V] {
	ctx, cancel := context.WithCancel(context.WithoutCancel(scope.Detach(ctx)))
	e := &keyedEntry[K, V]{owner: k, shard: s, key: key, cancel: cancel, opening: make(chan struct{})}
	if s.entries == nil {
		s.entries = map[K]*keyedEntry[K, V]{}
	}
	s.entries[key] = e
	go contain(func() (err error) {
		e.value, e.close, err = k.open(ctx, key)
		return err
	}, e.opened)
	return e
}

func (e *keyedEntry[K, V]) opened(err error) {
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	e.openErr = err
	close(e.opening)
	e.opening = nil
	if err != nil {
		e.cancel()
		e.leave()
		return
	}
	e.owner.size.Add(1)
	e.advance()
}

func (e *keyedEntry[K, V]) release() {
	e.shard.mu.Lock()
	e.holders--
	e.advance()
	e.shard.mu.Unlock()
}

// evict marks e for closing. The shard is locked.
func (e *keyedEntry[K, V]) evict(ctx context.Context) {
	if e.gone == nil {
		e.gone = make(chan struct{})
	}
	if e.evictCtx == nil || e.evictCtx.Err() != nil {
		e.evictCtx = ctx
	}
	e.advance()
}

// advance starts to close e if it is evicted and nobody holds it. The shard is
// locked.
func (e *keyedEntry[K, V]) advance() {
	if e.gone == nil || e.holders > 0 || e.closing || e.openErr != nil {
		return
	}
	e.cancel()
	if e.opening != nil {
		return // opened comes back here
	}
	e.closing = true
	ctx := scope.Detach(e.evictCtx)
	if ctx.Err() != nil { // the caller has given up, but the value deserves a real close
		ctx = context.WithoutCancel(ctx)
	}
	go contain(func() error {
		if e.close == nil {
			return nil
		}
		return e.close(ctx)
	}, e.closed)
}

func (e *keyedEntry[K, V]) closed(err error) {
	k := e.owner
	if err != nil {
		err = fmt.Errorf("close key %v: %w", e.key, err)
	}
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	e.closeErr = err
	if err != nil {
		k.errsMu.Lock()
		if k.closed.Load() || e.evictors == 0 && len(k.errs) < maxUnclaimed {
			k.errs = append(k.errs, err)
		}
		k.errsMu.Unlock()
	}
	k.size.Add(-1)
	e.leave()
}

// leave takes e out of its shard, which is locked.
func (e *keyedEntry[K, V]) leave() {
	delete(e.shard.entries, e.key)
	if e.gone != nil {
		close(e.gone)
	}
}

// stuck says why e outlasted ctx. The shard is locked.
func (e *keyedEntry[K, V]) stuck(ctx context.Context) error {
	state := "held"
	switch {
	case e.opening != nil:
		state = "opening"
	case e.closing:
		state = "closing"
	}
	return fmt.Errorf("key %v is still %s: %w", e.key, state, ctx.Err())
}

// contain calls f and then, however f ends, done. It is for the top of a
// goroutine, where a panic would reach no caller and end the program.
func contain(f func() error, done func(error)) {
	err := errors.New("its goroutine exited before it returned")
	defer func() {
		switch v := recover().(type) {
		case nil:
		case error:
			err = fmt.Errorf("panic: %w\n%s", v, debug.Stack())
		default:
			err = fmt.Errorf("panic: %v\n%s", v, debug.Stack())
		}
		done(err)
	}()
	err = f()
}
