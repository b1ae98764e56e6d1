// Package guard makes advice of a circuit breaker and of a rate limit. List them
// after Retry, so that they count each attempt.
package guard

import (
	"context"
	"errors"

	"github.com/sony/gobreaker/v2"
	"golang.org/x/time/rate"

	"github.com/knot/knot/advice"
)

// Breaker fails calls at once for a minute, after more than five have failed in a
// row. All that it advises share one circuit.
func Breaker(name string) advice.Advice {
	breaker := gobreaker.NewCircuitBreaker[struct{}](gobreaker.Settings{
		Name:       name,
		IsExcluded: func(err error) bool { return errors.Is(err, context.Canceled) }, // the caller has left
	})
	return func(m advice.Method, next advice.Handler) advice.Handler {
		if !m.HasError {
			return next
		}
		return func(ctx context.Context, call advice.Call) error {
			_, err := breaker.Execute(func() (struct{}, error) { return struct{}{}, next(ctx, call) })
			return err
		}
	}
}

// RateLimit makes each call wait for its turn. A call fails at once if its turn
// would come after its deadline.
func RateLimit(limiter *rate.Limiter) advice.Advice {
	return func(m advice.Method, next advice.Handler) advice.Handler {
		if !m.HasError {
			return next
		}
		return func(ctx context.Context, call advice.Call) error {
			if err := limiter.Wait(ctx); err != nil {
				return err
			}
			return next(ctx, call)
		}
	}
}
