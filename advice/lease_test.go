package advice_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"iter"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/test/support/proxytest"
	"github.com/knot/knot/test/support/synctest"
	"github.com/knot/knot/test/support/waitgroup"
)

// field is a local field whose usual component is the pool.
var field = proxy.Local(reflect.TypeFor[store](), reflect.ValueOf(named("pool")), nil).Interface().(store)

func reached(ctx context.Context) string {
	name, _ := field.Get(ctx, 0)
	return name
}

// lending returns a Lease of stores called prefix1, prefix2 and so on.
func lending(prefix string, giveBack func(error) error) advice.Advice {
	n := 0
	return advice.Lease(func(context.Context) (store, func(error) error, error) {
		n++
		return named(fmt.Sprint(prefix, n)), giveBack, nil
	})
}

// under calls f beneath a.
func under(ctx context.Context, a advice.Advice, f func(context.Context)) { advice.Wrap(f, a)(ctx) }

func TestLeaseNesting(t *testing.T) {
	a, b := lending("a", nil), lending("b", nil)
	var seen []string
	var leaked context.Context
	see := func(ctx context.Context) { seen, leaked = append(seen, reached(ctx)), ctx }
	under(t.Context(), a, func(ctx context.Context) {
		under(ctx, a, see)
		under(ctx, b, func(ctx context.Context) {
			under(ctx, a, see)
			see(dep.Local[store](ctx, named("local")))
			see(ctx)
		})
		see(leaked)
	})
	see(leaked)
	under(leaked, a, see)
	assert.Equal(t, []string{"a1", "a1", "local", "b1", "a1", "pool", "a2"}, seen)
}

func TestLeaseGivesBackWithTheOutcome(t *testing.T) {
	errCommit := errors.New("commit")
	tests := map[string]struct {
		outcome, failure error
		want, wantErr    string
	}{
		"success":                  {nil, nil, "result", "<nil>"},
		"the call fails":           {errBroken, nil, "result", "broken"},
		"giving back fails":        {nil, errCommit, "", "commit"},
		"both fail":                {errBroken, errCommit, "result", "broken\ncommit"},
		"the outcome is handed on": {errBroken, errBroken, "result", "broken"},
	}
	for name, tt := range tests {
		var outcomes []error
		got, err := advice.Wrap[greet](func(context.Context, string) (string, error) { return "result", tt.outcome },
			lending("", func(outcome error) error { outcomes = append(outcomes, outcome); return tt.failure }))(t.Context(), "")
		assert.Equal(t, []error{tt.outcome}, outcomes, name)
		assert.Equal(t, tt.want, got, name)
		assert.Equal(t, tt.wantErr, fmt.Sprint(err), name)
	}

	var outcomes []error
	lease := lending("", func(outcome error) error { outcomes = append(outcomes, outcome); return nil })
	assert.PanicsWithValue(t, 7, func() { under(t.Context(), lease, func(context.Context) { panic(7) }) })
	var wg waitgroup.Group
	wg.Go(func() { under(t.Context(), lease, func(context.Context) { runtime.Goexit() }) })
	wg.Wait()
	require.Len(t, outcomes, 2)
	assert.NotContains(t, outcomes, nil)

	exhausted := advice.Lease(func(context.Context) (store, func(error) error, error) { return nil, nil, errBroken })
	assert.Same(t, errBroken, advice.Wrap[task](func(context.Context) error { panic("reached") }, exhausted)(t.Context()))
}

func TestLeaseWaitsForCallsOnTheLentValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		slow := &proxytest.FakeStore{GetFunc: func(context.Context, int) (string, error) { time.Sleep(time.Hour); return "", nil }}
		lease := advice.Lease(func(context.Context) (store, func(error) error, error) {
			return slow, func(error) error { assert.Equal(t, time.Hour, time.Since(start)); return nil }, nil
		})
		under(t.Context(), lease, func(ctx context.Context) {
			go reached(ctx)
			synctest.Wait()
		})
	})
}

func TestAnEndedLoanIsNeverReached(t *testing.T) {
	lease := advice.Lease(func(context.Context) (store, func(error) error, error) {
		ended := false // the race detector watches this too
		return &proxytest.FakeStore{GetFunc: func(context.Context, int) (string, error) {
			assert.False(t, ended)
			return "lent", nil
		}}, func(error) error { ended = true; return nil }, nil
	})
	for range 100 {
		var wg waitgroup.Group
		under(t.Context(), lease, func(ctx context.Context) {
			for range 3 {
				wg.Go(func() {
					for reached(ctx) != "pool" {
						runtime.Gosched()
					}
				})
			}
			runtime.Gosched()
		})
		wg.Wait()
	}
}

func TestLeaseRefusals(t *testing.T) {
	lease := lending("", nil)
	assert.ErrorContains(t, refusal[func(int, context.Context) error](lease), "no leading context.Context")
	for _, refusal := range []func(advice.Advice) error{
		refusal[func(context.Context) (int, io.ReadCloser, error)],
		refusal[func(context.Context) *sql.Rows],
		refusal[func(context.Context) *sql.Row],
		refusal[func(context.Context) <-chan int],
		refusal[func(context.Context) iter.Seq[int]],
		refusal[func(context.Context) func(func(int, error) bool)],
	} {
		assert.ErrorContains(t, refusal(lease), "would outlive the loan")
	}
	assert.NoError(t, refusal[func(context.Context) ([]string, sql.Result, *sql.NullString, error)](lease))
}

func TestAJoinedCallThatOutlivesAFailedLoanSaysSo(t *testing.T) {
	for _, tt := range []struct{ outcome, giveBack error }{{nil, nil}, {errBroken, nil}, {nil, errBroken}} {
		lease := lending("a", func(error) error { return tt.giveBack })
		joined, returned, result := make(chan struct{}), make(chan struct{}), make(chan error)
		late := advice.Wrap[task](func(context.Context) error { close(joined); <-returned; return nil }, lease)
		err := advice.Wrap[task](func(ctx context.Context) error {
			go func() { result <- late(ctx) }()
			<-joined
			return tt.outcome
		}, lease)(t.Context())
		close(returned)
		if err == nil {
			assert.NoError(t, <-result)
		} else {
			assert.ErrorContains(t, <-result, "part of its work may be lost")
		}
	}
}
