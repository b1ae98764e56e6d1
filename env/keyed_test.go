package env_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/run/scope"
	"github.com/knot/knot/test/support/synctest"
	"github.com/knot/knot/test/support/waitgroup"
)

type keyedHandle struct {
	ctx    context.Context // that it was opened with
	closes atomic.Int32
}

// keyedOpener opens handles, through hooks that a test may set.
type keyedOpener struct {
	opens, closes   atomic.Int32
	onOpen, onClose func(ctx context.Context, key string) error
}

func (o *keyedOpener) keyed() *env.Keyed[string, *keyedHandle] {
	return env.NewKeyed(func(ctx context.Context, key string) (*keyedHandle, func(context.Context) error, error) {
		o.opens.Add(1)
		if o.onOpen != nil {
			if err := o.onOpen(ctx, key); err != nil {
				return nil, nil, err
			}
		}
		h := &keyedHandle{ctx: ctx}
		return h, func(ctx context.Context) error {
			h.closes.Add(1)
			o.closes.Add(1)
			if o.onClose != nil {
				return o.onClose(ctx, key)
			}
			return nil
		}, nil
	})
}

// keyedGate returns a hook that holds up one key until pass is called.
func keyedGate(slow string) (hook func(context.Context, string) error, pass func()) {
	gate := make(chan struct{})
	return func(_ context.Context, key string) error {
		if key == slow {
			<-gate
		}
		return nil
	}, func() { close(gate) }
}

// touchKey acquires and releases key.
func touchKey(ctx context.Context, k *env.Keyed[string, *keyedHandle], key string) error {
	_, release, err := k.Acquire(ctx, key)
	release()
	return err
}

// blockedCall starts f in a synctest bubble and checks that it blocks.
func blockedCall(t *testing.T, f func() error) <-chan error {
	t.Helper()
	result := make(chan error, 1)
	go func() { result <- f() }()
	synctest.Wait()
	require.Empty(t, result, "the call should block")
	return result
}

func TestKeyedOpensOnceAndDelaysNoOtherKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		hook, pass := keyedGate("slow")
		o := keyedOpener{onOpen: hook}
		k := o.keyed()
		var waiters []<-chan error
		for range 10 {
			waiters = append(waiters, blockedCall(t, func() error { return touchKey(ctx, k, "slow") }))
		}
		for i := range 1000 { // enough to share the slow key's shard
			require.NoError(t, touchKey(ctx, k, string(rune('a'+i))))
		}
		assert.Equal(t, 1000, k.Len())
		pass()
		for _, w := range waiters {
			require.NoError(t, <-w)
		}
		require.NoError(t, k.Close(ctx))
		assert.EqualValues(t, 1001, o.opens.Load())
		assert.EqualValues(t, 1001, o.closes.Load())
		assert.Zero(t, k.Len())
	})
}

func TestKeyedOpenOutlivesItsCaller(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		type traceKey struct{}
		hook, pass := keyedGate("a")
		o := keyedOpener{onOpen: hook}
		k := o.keyed()
		first, giveUp := context.WithCancel(scope.With(context.WithValue(t.Context(), traceKey{}, "trace"), 42))
		starter := blockedCall(t, func() error { return touchKey(first, k, "a") })
		other := blockedCall(t, func() error { return touchKey(t.Context(), k, "a") })
		giveUp()
		require.ErrorIs(t, <-starter, context.Canceled)
		pass()
		require.NoError(t, <-other)

		h, release, err := k.Acquire(t.Context(), "a")
		require.NoError(t, err)
		release()
		assert.EqualValues(t, 1, o.opens.Load())
		require.NoError(t, h.ctx.Err())
		assert.Equal(t, "trace", h.ctx.Value(traceKey{}))
		assert.NotSame(t, first, scope.Detach(first))
		assert.Same(t, h.ctx, scope.Detach(h.ctx), "the open has no Local values to drop")

		require.NoError(t, k.Evict(t.Context(), "a"))
		assert.Error(t, h.ctx.Err())
	})
}

var errKeyedFault = errors.New("fault")

var keyedFaults = []struct {
	name  string
	fault func() error
	text  string
	is    bool
}{
	{"error", func() error { return errKeyedFault }, "fault", true},
	{"panic with an error", func() error { panic(errKeyedFault) }, "panic: fault", true},
	{"panic", func() error { panic(7) }, "keyed_test.go", false},
	{"Goexit", func() error { runtime.Goexit(); return nil }, "goroutine exited", false},
}

func TestKeyedSharesAFailedOpenAndForgetsIt(t *testing.T) {
	for _, tt := range keyedFaults {
		t.Run(tt.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				gate := make(chan struct{})
				o := keyedOpener{onOpen: func(context.Context, string) error { <-gate; return tt.fault() }}
				k := o.keyed()
				touch := func() error { return touchKey(t.Context(), k, "a") }
				a, b := blockedCall(t, touch), blockedCall(t, touch)
				close(gate)
				for _, err := range []error{<-a, <-b} {
					require.ErrorContains(t, err, tt.text)
					assert.Equal(t, tt.is, errors.Is(err, errKeyedFault))
				}
				assert.Zero(t, k.Len())
				o.onOpen = nil
				require.NoError(t, touch())
				assert.EqualValues(t, 2, o.opens.Load())
			})
		})
	}
}

func TestKeyedReportsAFailedClose(t *testing.T) {
	for _, tt := range keyedFaults {
		t.Run(tt.name, func(t *testing.T) {
			ctx := t.Context()
			o := keyedOpener{onClose: func(context.Context, string) error { return tt.fault() }}
			k := o.keyed()
			for _, key := range []string{"a", "b", "c"} {
				require.NoError(t, touchKey(ctx, k, key))
			}
			require.ErrorContains(t, k.Evict(ctx, "a"), tt.text)
			err := k.Close(ctx)
			require.ErrorContains(t, err, "close key b: ")
			require.ErrorContains(t, err, "close key c: ")
			assert.NotContains(t, err.Error(), "close key a")
			assert.Equal(t, tt.is, errors.Is(err, errKeyedFault))
			assert.Equal(t, err, k.Close(ctx))
			assert.EqualValues(t, 3, o.closes.Load())
		})
	}
}

func TestKeyedEvictWaitsForHoldersAndAcquireForTheClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		hook, pass := keyedGate("a")
		o := keyedOpener{onClose: hook}
		k := o.keyed()
		h, release1, _ := k.Acquire(ctx, "a")
		_, release2, _ := k.Acquire(ctx, "a")
		evict := blockedCall(t, func() error { return k.Evict(ctx, "a") })
		next := blockedCall(t, func() error { return touchKey(ctx, k, "a") })

		release1()
		release1()
		synctest.Wait()
		assert.Zero(t, h.closes.Load(), "a second release must not stand for another holder's")
		require.NoError(t, h.ctx.Err())

		release2()
		synctest.Wait()
		assert.EqualValues(t, 1, h.closes.Load())
		assert.EqualValues(t, 1, o.opens.Load(), "the old value is still closing")
		require.NoError(t, touchKey(ctx, k, "b"))
		require.NoError(t, k.Evict(ctx, "b"))

		pass()
		require.NoError(t, <-evict)
		require.NoError(t, <-next)
		assert.EqualValues(t, 3, o.opens.Load())
		require.NoError(t, k.Evict(ctx, "never opened"))
	})
}

func TestKeyedEvictionGoesOnAfterItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := keyedOpener{onClose: func(ctx context.Context, _ string) error {
			assert.NoError(t, ctx.Err())
			return errKeyedFault
		}}
		k := o.keyed()
		h, release, _ := k.Acquire(t.Context(), "a")
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := k.Evict(ctx, "a")
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorContains(t, err, "key a is still held")
		release()
		synctest.Wait()
		assert.EqualValues(t, 1, h.closes.Load())
		assert.ErrorIs(t, k.Close(t.Context()), errKeyedFault)
	})
}

func TestKeyedEvictCancelsAnOpenThatNobodyWaitsFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := keyedOpener{onOpen: func(ctx context.Context, _ string) error { <-ctx.Done(); return ctx.Err() }}
		k := o.keyed()
		ctx, giveUp := context.WithCancel(t.Context())
		waiter := blockedCall(t, func() error { return touchKey(ctx, k, "a") })
		evict := blockedCall(t, func() error { return k.Evict(t.Context(), "a") })
		giveUp()
		require.ErrorIs(t, <-waiter, context.Canceled)
		require.NoError(t, <-evict)
	})
}

func TestKeyedClosesWhatOpensDuringClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		hook, pass := keyedGate("a")
		o := keyedOpener{onOpen: hook}
		k := o.keyed()
		waiter := blockedCall(t, func() error { return touchKey(ctx, k, "a") })
		closed := blockedCall(t, func() error { return k.Close(ctx) })
		require.ErrorIs(t, <-waiter, env.ErrClosed)
		require.ErrorIs(t, touchKey(ctx, k, "b"), env.ErrClosed)
		pass()
		require.NoError(t, <-closed)
		assert.EqualValues(t, 1, o.opens.Load())
		assert.EqualValues(t, 1, o.closes.Load())
	})
}

func TestKeyedCloseNamesAStuckKeyAndClosesTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hook, pass := keyedGate("stuck")
		o := keyedOpener{onClose: hook}
		k := o.keyed()
		for _, key := range []string{"a", "stuck", "z"} {
			require.NoError(t, touchKey(t.Context(), k, key))
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := k.Close(ctx)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorContains(t, err, "key stuck is still closing")
		assert.Equal(t, 1, k.Len())
		pass()
		require.NoError(t, k.Close(t.Context()))
	})
}

func TestKeyedRefusals(t *testing.T) {
	var o keyedOpener
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, touchKey(ctx, o.keyed(), "a"), context.Canceled)
	assert.Zero(t, o.opens.Load())

	floats := env.NewKeyed(func(context.Context, float64) (int, func(context.Context) error, error) { return 0, nil, nil })
	_, _, err := floats.Acquire(t.Context(), math.NaN())
	require.ErrorContains(t, err, "a key must equal itself")

	assert.PanicsWithValue(t, "env.NewKeyed: open is nil", func() { env.NewKeyed[int, int](nil) })
}

func TestKeyedUnderContention(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	const keys = 4
	var live [keys]atomic.Int32
	k := env.NewKeyed(func(_ context.Context, key int) (*keyedHandle, func(context.Context) error, error) {
		assert.EqualValues(t, 1, live[key].Add(1), "two values of one key")
		h := new(keyedHandle)
		return h, func(context.Context) error {
			assert.EqualValues(t, 1, h.closes.Add(1))
			live[key].Add(-1)
			return nil
		}, nil
	})
	var wg waitgroup.Group
	for worker := range 16 {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(worker)))
			for step := range 1000 {
				ctx, cancel := context.WithCancel(t.Context())
				if random.IntN(4) == 0 {
					go cancel()
				}
				key := random.IntN(keys)
				if worker == 0 && step == 900 {
					assert.NoError(t, k.Close(t.Context()))
				} else if random.IntN(5) == 0 {
					_ = k.Evict(ctx, key)
				} else if h, release, err := k.Acquire(ctx, key); err == nil {
					runtime.Gosched()
					assert.Zero(t, h.closes.Load(), "closed while held")
					release()
				}
				cancel()
			}
		})
	}
	wg.Wait()
	for key := range live {
		assert.Zero(t, live[key].Load())
	}
	assert.Zero(t, k.Len())
}
