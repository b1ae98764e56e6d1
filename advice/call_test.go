package advice_test

import (
	"context"
	"errors"
	"runtime"
	"strconv"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/proxytest"
	"github.com/knot/knot/test/support/waitgroup"
)

// A proxy reuses the memory of calls. These tests make enough of them for that to
// begin, and most use advice that ought to call Clone and does not.
const manyCalls = 200

func numbers() (names []string) {
	for i := range manyCalls {
		names = append(names, strconv.Itoa(i))
	}
	return names
}

func passOn(ctx context.Context, call advice.Call, next advice.Handler) error { return next(ctx, call) }

func TestConcurrentCallsKeepTheirOwnValues(t *testing.T) {
	hello := advice.Wrap[greet](echo, around(passOn))
	var wg waitgroup.Group
	for g := range 8 {
		wg.Go(func() {
			for _, name := range numbers() {
				name += "/" + strconv.Itoa(g)
				got, err := hello(t.Context(), name)
				assert.NoError(t, err)
				assert.Equal(t, name, got)
			}
		})
	}
	wg.Wait()
}

func TestRefusedCallHasNoEarlierResult(t *testing.T) {
	refused := errors.New("refused")
	calls := 0
	hello := advice.Wrap[greet](echo, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		calls++
		if calls%2 == 0 {
			return refused
		}
		return next(ctx, call)
	}))
	for _, name := range numbers() {
		got, err := hello(t.Context(), name)
		if err != nil {
			name = ""
		}
		require.Equal(t, name, got)
	}
}

func TestFinishedCallKeepsNoArgumentAlive(t *testing.T) {
	fake := &proxytest.FakeStore{LogFunc: func(context.Context, string, ...any) {}}
	logger := advice.Wrap[store](fake, around(passOn))
	var last weak.Pointer[[64]byte]
	for range manyCalls {
		argument := new([64]byte)
		last = weak.Make(argument)
		logger.Log(t.Context(), "", argument)
	}
	runtime.GC() // a pool holds its frames through one collection
	assert.Nil(t, last.Value())
	runtime.KeepAlive(logger)
}

func TestPointerIntoACallStaysItsOwn(t *testing.T) {
	var kept []*string
	calls := 0
	hello := advice.Wrap[greet](echo, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		calls++
		if calls > manyCalls/2 {
			kept = append(kept, advice.Arg[string](call, 0))
		}
		return next(ctx, call)
	}))
	for _, name := range numbers() {
		_, _ = hello(t.Context(), name)
	}
	for i, name := range numbers()[manyCalls/2:] {
		assert.Equal(t, name, *kept[i])
	}
}

func TestCallThatIsReadSoonAfterHoldsItsOwnValues(t *testing.T) {
	var kept advice.Call
	hello := advice.Wrap[greet](echo, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		kept = call
		return next(ctx, call)
	}))
	for _, name := range numbers() {
		_, _ = hello(t.Context(), name)
		assert.Equal(t, []any{name}, kept.Args())
		assert.Equal(t, []any{name}, kept.Results())
	}
}

func TestCallThatIsReadTooLatePanics(t *testing.T) {
	var kept advice.Call
	var keptNext advice.Handler
	hello := advice.Wrap[greet](echo, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		kept, keptNext = call, next
		return next(ctx, call)
	}))
	for _, name := range numbers() {
		_, _ = hello(t.Context(), name)
	}
	const want = "Greet: its advice used a Call after the handler had returned: keep or pass on call.Clone()"
	assert.PanicsWithError(t, want, func() { kept.Args() })
	assert.PanicsWithError(t, want, func() { kept.Clone() })
	assert.PanicsWithError(t, want, func() { _ = keptNext(t.Context(), kept) })
}

func TestCallGoesOnAfterItsHandler(t *testing.T) {
	for name, waitsForEntry := range map[string]bool{"not begun": false, "under way": true} {
		t.Run(name, func(t *testing.T) {
			var wg waitgroup.Group
			var sum atomic.Int64
			entered, release := make(chan struct{}), make(chan struct{})
			fake := &proxytest.FakeStore{LogFunc: func(_ context.Context, _ string, args ...any) {
				if waitsForEntry {
					entered <- struct{}{}
					<-release
				}
				sum.Add(int64(args[0].(int)))
			}}
			later := advice.Wrap[store](fake, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
				wg.Go(func() {
					if !waitsForEntry {
						<-release
					}
					assert.NoError(t, next(ctx, call))
				})
				if waitsForEntry {
					<-entered
				}
				return nil
			}))
			for i := range manyCalls {
				later.Log(t.Context(), "", i)
			}
			close(release)
			wg.Wait()
			assert.EqualValues(t, manyCalls*(manyCalls-1)/2, sum.Load())
		})
	}
}
