package advice_test

import (
	"context"
	"database/sql"
	"io"
	"iter"
	"math"
	"net/netip"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/synctest"
	"github.com/knot/knot/test/support/waitgroup"
)

// distinct checks that a cache tells args apart, and knows each when it comes again.
func distinct[A any](t *testing.T, args ...A) {
	t.Helper()
	calls := 0
	f := advice.Wrap(func(A) int { calls++; return calls }, advice.Cache(advice.CachePolicy{}))
	for range 2 {
		for i, arg := range args {
			assert.Equal(t, i+1, f(arg), "%v", arg)
		}
	}
}

func TestCacheNeverMixesUpArguments(t *testing.T) {
	type pair struct {
		a, b string
		ok   bool
	}
	now := time.Now()
	distinct(t, pair{"ab", "", false}, pair{"a", "b", false}, pair{"", "ab", false}, pair{"", "ab", true}, pair{"\x00", "", false})
	distinct(t, [2]int{1, 23}, [2]int{12, 3}, [2]int{-1, 23})
	distinct(t, 0, math.Copysign(0, -1), math.NaN())
	distinct(t, 1i, 1, 1+1i)
	distinct(t, now, now.Add(1), now.In(time.FixedZone("a", 60)), now.In(time.FixedZone("b", 60)))
	distinct(t, netip.MustParseAddr("fe80::1%a"), netip.MustParseAddr("fe80::1%b"))

	shared := advice.Cache(advice.CachePolicy{})
	assert.Equal(t, 1, advice.Wrap[store](named("a"), shared).Len())
	assert.Equal(t, 2, advice.Wrap[store](named("bb"), shared).Len())
}

type ticket struct{}

func (ticket) Close() {}

func TestCacheRefusals(t *testing.T) {
	cache := advice.Cache(advice.CachePolicy{})
	assert.ErrorContains(t, refusal[func(int, *int) int](cache), "argument 1, a *int: set CachePolicy.Key")
	assert.ErrorContains(t, refusal[func(...int) int](cache), "CachePolicy.Key")
	assert.ErrorContains(t, refusal[func([1]struct{ v any }) int](cache), "CachePolicy.Key")
	assert.ErrorContains(t, refusal[func() io.ReadCloser](cache), "callers cannot share")
	assert.ErrorContains(t, refusal[func() io.Reader](cache), "callers cannot share")
	assert.ErrorContains(t, refusal[func() []*struct{ Body io.ReadCloser }](cache), "callers cannot share")
	assert.ErrorContains(t, refusal[func() []*sql.Rows](cache), "callers cannot share")
	assert.ErrorContains(t, refusal[func() struct{ Events chan int }](cache), "callers cannot share")
	assert.ErrorContains(t, refusal[func() map[string]iter.Seq[int]](cache), "callers cannot share")
	assert.NoError(t, refusal[func() []ticket](cache), "data with a Close method is no stream")
	assert.NoError(t, refusal[func() []*sql.NullString](cache), "a column's value is no row")
	assert.ErrorContains(t, refusal[func() int](advice.Cache(advice.CachePolicy{Size: -1})), "negative")
	assert.NoError(t, refusal[func(*int) error](cache), "there is nothing to cache")
}

func TestCacheKey(t *testing.T) {
	calls := 0
	f := advice.Wrap(func([]any) int { calls++; return calls }, advice.Cache(advice.CachePolicy{
		Key: func(_ context.Context, _ advice.Method, call advice.Call) any {
			return (*advice.Arg[[]any](call, 0))[0]
		},
	}))
	var got []int
	for _, key := range []any{1, "1", 1, nil, nil, math.NaN(), math.NaN()} {
		got = append(got, f([]any{key}))
	}
	assert.Equal(t, []int{1, 2, 1, 3, 3, 4, 5}, got)
	assert.ErrorContains(t, panicOf(func() { f([]any{[]int{}}) }), "returned a []int, which is not comparable")
}

func TestCacheForgets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reached string
		g := advice.Wrap[greet](func(_ context.Context, name string) (string, error) {
			if reached += name; name == "!" {
				return "", errBroken
			}
			return name, nil
		}, advice.Cache(advice.CachePolicy{Size: 2, TTL: time.Minute}))
		misses := func(names string) string {
			reached = ""
			for _, name := range names {
				_, _ = g(t.Context(), string(name))
			}
			return reached
		}
		assert.Equal(t, "abcb", misses("abacab"), "the least recently used goes")
		assert.Equal(t, "!!", misses("!!ab"), "errors are not kept, and push nothing out")
		time.Sleep(time.Minute - 1)
		assert.Empty(t, misses("ab"))
		time.Sleep(time.Nanosecond)
		assert.Equal(t, "ab", misses("abab"))
	})
}

func TestCacheSharesACallInFlight(t *testing.T) {
	tests := map[string]struct {
		first     func(cancel func()) error
		wantErr   error
		wantCalls int32
	}{
		"succeeds":     {func(func()) error { return nil }, nil, 1},
		"fails":        {func(func()) error { return errBroken }, errBroken, 1},
		"panics":       {func(func()) error { panic(7) }, nil, 2},
		"is cancelled": {func(cancel func()) error { cancel(); return context.Canceled }, nil, 2},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var calls atomic.Int32
				firstCtx, cancel := context.WithCancel(t.Context())
				defer cancel()
				g := advice.Wrap[greet](func(_ context.Context, name string) (string, error) {
					if name == "slow" && calls.Add(1) == 1 {
						time.Sleep(time.Hour)
						return name, tt.first(cancel)
					}
					return name, nil
				}, advice.Recover(), advice.Cache(advice.CachePolicy{}))

				var wg waitgroup.Group
				start := time.Now()
				wg.Go(func() { _, _ = g(firstCtx, "slow") })
				synctest.Wait()
				for range 10 {
					wg.Go(func() {
						got, err := g(t.Context(), "slow")
						assert.Equal(t, "slow", got)
						assert.Equal(t, tt.wantErr, err)
					})
				}
				_, err := advice.Wrap(g, advice.Timeout(time.Second))(t.Context(), "slow")
				assert.ErrorIs(t, err, context.DeadlineExceeded)
				_, err = g(t.Context(), "another key")
				assert.NoError(t, err)
				assert.Equal(t, time.Second, time.Since(start))
				wg.Wait()
				assert.Equal(t, tt.wantCalls, calls.Load())
			})
		})
	}
}
