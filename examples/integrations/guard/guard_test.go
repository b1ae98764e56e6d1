package guard

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sony/gobreaker/v2"
	"github.com/stretchr/testify/assert"
	"golang.org/x/time/rate"

	"github.com/knot/knot/advice"
)

func TestBreaker(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		errDown := errors.New("down")
		call := advice.Wrap(func(outcome error) error { return outcome }, Breaker("mail"))
		for range 10 {
			assert.Same(t, context.Canceled, call(context.Canceled))
		}
		for range 6 {
			assert.Same(t, errDown, call(errDown))
		}
		assert.ErrorIs(t, call(nil), gobreaker.ErrOpenState)
		time.Sleep(61 * time.Second)
		assert.NoError(t, call(nil))
	})
}

func TestRateLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		call := advice.Wrap(func(context.Context) error { return nil }, RateLimit(rate.NewLimiter(1, 2)))
		for range 5 {
			assert.NoError(t, call(t.Context()))
		}
		assert.Error(t, advice.Wrap(call, advice.Timeout(time.Millisecond))(t.Context()))
		assert.Equal(t, 3*time.Second, time.Since(start))
	})
}
