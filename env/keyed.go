package env

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"sync"
	"sync/atomic"
)

// Keyed holds one value per key: a handle or a child environment for each
// tenant, shard or connection. It opens a value when it is first asked for and
// keeps it until it is evicted. Opening or closing one key never delays
// another, and a key never has two values open at once.
//
// A Keyed is safe for concurrent use. Make one with [NewKeyed].
type Keyed[K comparable, V any] struct {
	open   func(context.Context, K) (V, func(context.Context) error, error)
	seed   maphash.Seed
	shards [keyedShards]keyedShard[K, V]
	size   atomic.Int64

	closed  atomic.Bool
	closing chan struct{} // wakes waiters once closed is set

	errsMu sync.Mutex
	errs   []error // that no caller got, for Close to return
}

const (
	keyedShards = 64

	// maxUnclaimed bounds the errors that are kept for Close because the caller
	// that they belong to had given up.
	maxUnclaimed = 100
)

// NewKeyed returns an empty Keyed whose values come from open. Beside the
// value, open returns the function that closes it, or nil.
//
// An open is shared by all who ask for its key, so it runs on a goroutine of
// its own and goes on when they give up: it should set its own deadline. Its
// context has the first caller's values, other than those of dep.Local, and is
// cancelled only when the key is closed, so the value may keep it. A panic in
// open or in closing becomes an error with its stack, which Close returns if no
// caller is left to get it. open must not acquire its own key.
func NewKeyed[K comparable, V any](open func(context.Context, K) (V, func(context.Context) error, error)) *Keyed[K, V] {
	if open == nil {
		panic("env.NewKeyed: open is nil")
	}
	return &Keyed[K, V]{open: open, seed: maphash.MakeSeed(), closing: make(chan struct{})}
}

// Acquire returns the value for key, opening it if need be. The value is not
// closed until release has been called. release is never nil, does not block,
// and does nothing the second time.
//
// A failed open gives its error to all who waited for it, and is tried again by
// the next call. The end of ctx stops this caller's wait alone. Once Close has
// been called, the error matches [ErrClosed].
//
// While key is being evicted, Acquire waits for the old value to be closed and
// then opens a new one. So, as with a read lock, a goroutine that holds a key
// should not acquire it again.
func (k *Keyed[K, V]) Acquire(ctx context.Context, key K) (v V, release func(), err error) {
	e, err := k.hold(ctx, key)
	if err != nil {
		return v, func() {}, err
	}
	var released atomic.Bool
	return e.value, func() {
		if !released.Swap(true) {
			e.release()
		}
	}, nil
}

// hold returns key's entry, open and with one more holder.
func (k *Keyed[K, V]) hold(ctx context.Context, key K) (*keyedEntry[K, V], error) {
	if key != key { // true of NaN, which a map can store but never find
		return nil, fmt.Errorf("acquire %v: a key must equal itself", key)
	}
	s := k.shard(key)
	for {
		if err := k.refusal(ctx); err != nil {
			return nil, err
		}
		s.mu.Lock()
		e := s.entries[key]
		if e == nil && !k.closed.Load() { // Close may have passed this shard already
			e = k.start(ctx, s, key)
		}
		if e == nil || e.gone != nil {
			s.mu.Unlock()
			if e != nil {
				_ = k.wait(ctx, e.gone) // the next round reports it
			}
			continue
		}
		e.holders++
		opening := e.opening
		s.mu.Unlock()
		if opening == nil {
			return e, nil
		}

		err := k.wait(ctx, opening)
		if err == nil {
			err = e.openErr
		}
		if err != nil {
			return nil, e.giveUp(err)
		}
		return e, nil
	}
}

var errKeyedClosed = fmt.Errorf("acquire from a Keyed: %w", ErrClosed)

// refusal returns the reason why a caller with ctx gets no value now, if any.
func (k *Keyed[K, V]) refusal(ctx context.Context) error {
	if k.closed.Load() {
		return errKeyedClosed
	}
	return ctx.Err()
}

// wait blocks until done is closed or there is a reason to refuse.
func (k *Keyed[K, V]) wait(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
	case <-k.closing:
	case <-ctx.Done():
	}
	return k.refusal(ctx)
}

// Evict closes the value for key once its holders have released it, and
// returns the error of closing. Callers that are already waiting for it to
// open count as holders. A key with no value is no error.
//
// If ctx ends first, Evict returns an error that matches ctx's, and the
// eviction goes on; Close then reports a failure to close.
func (k *Keyed[K, V]) Evict(ctx context.Context, key K) error {
	s := k.shard(key)
	s.mu.Lock()
	e := s.entries[key]
	if e == nil {
		s.mu.Unlock()
		return nil
	}
	e.evictors++
	e.evict(ctx)
	s.mu.Unlock()

	select {
	case <-e.gone:
	case <-ctx.Done():
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	e.evictors--
	if s.entries[key] == e {
		return e.stuck(ctx)
	}
	return e.closeErr
}

// Len returns the number of values that have been opened and not yet closed.
func (k *Keyed[K, V]) Len() int { return int(k.size.Load()) }

// Close refuses further calls of Acquire, cancels the opens under way, and
// evicts every key, all at once. It returns the joined errors of closing.
//
// If ctx ends first, the error names a key that is stuck, and what is left is
// still closed when it is released. Close may be called again, or
// concurrently, to wait for that.
func (k *Keyed[K, V]) Close(ctx context.Context) error {
	if !k.closed.Swap(true) {
		close(k.closing)
	}
	var left []*keyedEntry[K, V]
	for i := range k.shards {
		s := &k.shards[i]
		s.mu.Lock()
		for _, e := range s.entries {
			e.evict(ctx)
			left = append(left, e)
		}
		s.mu.Unlock()
	}
	for _, e := range left {
		select {
		case <-e.gone:
		case <-ctx.Done():
		}
	}
	stuck := k.stuck(ctx)
	k.errsMu.Lock()
	defer k.errsMu.Unlock()
	return errors.Join(errors.Join(k.errs...), stuck)
}

// stuck describes the entries that are left, or returns nil if there are none.
func (k *Keyed[K, V]) stuck(ctx context.Context) (err error) {
	count := 0
	for i := range k.shards {
		s := &k.shards[i]
		s.mu.Lock()
		count += len(s.entries)
		for _, e := range s.entries {
			if err != nil {
				break
			}
			err = e.stuck(ctx)
		}
		s.mu.Unlock()
	}
	if count > 1 {
		return fmt.Errorf("%w (one of %d keys left)", err, count)
	}
	return err
}

func (k *Keyed[K, V]) shard(key K) *keyedShard[K, V] {
	return &k.shards[maphash.Comparable(k.seed, key)%keyedShards]
}
