package env

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/knot/knot/internal/run/engine"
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

	holders  int           // including those who wait for the open
	opening  chan struct{} // closed, and set to nil, when the open has returned
	value    V
	close    func(context.Context) error
	openErr  error
	panicked bool // openErr is a panic, which must reach someone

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
	go engine.Guard(func() (err error) {
		e.value, e.close, err = k.open(ctx, key)
		return err
	}, e.opened)
	return e
}

func (e *keyedEntry[K, V]) opened(err error, returned bool) {
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	e.openErr, e.panicked = err, !returned
	close(e.opening)
	e.opening = nil
	if err != nil {
		if e.panicked && e.holders == 0 {
			e.owner.keep(fmt.Errorf("open key %v: %w", e.key, err), false)
		}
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

// giveUp releases e for a caller who got no value because of err. It returns err,
// or the panic of the open if there has been one.
func (e *keyedEntry[K, V]) giveUp(err error) error {
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	e.holders--
	e.advance()
	if e.panicked && !errors.Is(err, e.openErr) {
		return errors.Join(err, e.openErr)
	}
	return err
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
	go engine.Guard(func() error {
		if e.close == nil {
			return nil
		}
		return e.close(ctx)
	}, e.closed)
}

func (e *keyedEntry[K, V]) closed(err error, _ bool) {
	k := e.owner
	if err != nil {
		err = fmt.Errorf("close key %v: %w", e.key, err)
	}
	e.shard.mu.Lock()
	defer e.shard.mu.Unlock()
	e.closeErr = err
	if err != nil {
		k.keep(err, e.evictors > 0)
	}
	k.size.Add(-1)
	e.leave()
}

// keep keeps err for Close if that is under way, or if no caller has claimed err.
func (k *Keyed[K, V]) keep(err error, claimed bool) {
	k.errsMu.Lock()
	defer k.errsMu.Unlock()
	if k.closed.Load() || !claimed && len(k.errs) < maxUnclaimed {
		k.errs = append(k.errs, err)
	}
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
