package advice_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/synctest"
)

func TestRetryWaits(t *testing.T) {
	const ms, s = time.Millisecond, time.Second
	tests := map[string]struct {
		policy advice.RetryPolicy
		waits  []time.Duration // before jitter
	}{
		"zero":         {advice.RetryPolicy{}, []time.Duration{50 * ms, 100 * ms}},
		"capped":       {advice.RetryPolicy{Attempts: 6, Delay: s, MaxDelay: 5 * s}, []time.Duration{s, 2 * s, 4 * s, 5 * s, 5 * s}},
		"low cap":      {advice.RetryPolicy{MaxDelay: 1}, []time.Duration{1, 1}},
		"huge cap":     {advice.RetryPolicy{Delay: s, MaxDelay: math.MaxInt64}, []time.Duration{s, 2 * s}},
		"long delay":   {advice.RetryPolicy{Delay: time.Hour}, []time.Duration{time.Hour, time.Hour}},
		"one attempt":  {advice.RetryPolicy{Attempts: 1}, nil},
		"not worth it": {advice.RetryPolicy{If: func(error) bool { return false }}, nil},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var starts []time.Time
				run := advice.Wrap[task](func(context.Context) error { starts = append(starts, time.Now()); return errBroken }, advice.Retry(tt.policy))
				assert.Same(t, errBroken, run(t.Context()))
				require.Len(t, starts, len(tt.waits)+1)
				for i, wait := range tt.waits {
					assert.WithinRange(t, starts[i+1], starts[i].Add(wait/2), starts[i].Add(wait))
				}
			})
		})
	}
	assert.ErrorContains(t, refusal[task](advice.Retry(advice.RetryPolicy{Attempts: -1})), "must not be negative")
}

func TestRetryStopsWithTheContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, calls := time.Now(), 0
		err := advice.Wrap[task](func(context.Context) error { calls++; return errBroken },
			advice.Timeout(time.Second), advice.Retry(advice.RetryPolicy{Delay: time.Minute}))(t.Context())
		assert.ErrorIs(t, err, errBroken)
		assert.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Equal(t, 1, calls)
		assert.Equal(t, time.Second, time.Since(start))
	})
}

func TestRetryStartsEachAttemptAfresh(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		calls := 0
		got, err := advice.Wrap[greet](func(ctx context.Context, name string) (string, error) {
			if calls++; calls < 3 {
				<-ctx.Done()
			}
			return name, ctx.Err()
		}, advice.Retry(advice.RetryPolicy{}), advice.Timeout(time.Second),
			advice.Fail(func(_ advice.Method, call advice.Call) error { *advice.Arg[string](call, 0) += "!"; return nil }),
		)(t.Context(), "ada")
		assert.NoError(t, err)
		assert.Equal(t, "ada!", got)
	})
}
