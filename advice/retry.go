package advice

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

// A RetryPolicy says how often and how soon [Retry] tries again. The zero
// policy makes three attempts on any error.
type RetryPolicy struct {
	// Attempts is the number of attempts in all. Zero means 3.
	Attempts int

	// Delay is the wait before the second attempt, and doubles for each later
	// one. Jitter takes up to half off every wait. Zero means 50 ms.
	Delay time.Duration

	// MaxDelay is the longest wait. Zero means 30 s, or Delay if that is longer.
	MaxDelay time.Duration

	// If reports whether an error is worth another attempt. Nil means that all are.
	If func(error) bool
}

// Retry returns advice that repeats a call which fails, and returns the outcome
// of the last attempt. If the context ends first, the error wraps both that
// attempt's and the context's. Every attempt starts from the same arguments, but
// what they point to is not restored: use it on calls that are safe to repeat.
//
// It leaves alone a method with no error result, and refuses a policy with a
// negative field.
func Retry(policy RetryPolicy) Advice {
	policy.Attempts = cmp.Or(policy.Attempts, 3)
	policy.Delay = cmp.Or(policy.Delay, 50*time.Millisecond)
	policy.MaxDelay = cmp.Or(policy.MaxDelay, max(policy.Delay, 30*time.Second))
	return func(m Method, next Handler) Handler {
		if policy.Attempts < 0 || policy.Delay < 0 || policy.MaxDelay < 0 {
			refuse("Retry's Attempts, Delay and MaxDelay must not be negative")
		}
		if !m.HasError || policy.Attempts == 1 {
			return next
		}
		return func(ctx context.Context, call Call) error {
			original, delay := call.Clone(), min(policy.Delay, policy.MaxDelay)
			for attempt := 1; ; attempt++ {
				err := next(ctx, call)
				if err == nil || attempt == policy.Attempts || policy.If != nil && !policy.If(err) {
					return err
				}
				if stopped := sleep(ctx, delay-rand.N(delay/2+1)); stopped != nil {
					if errors.Is(err, stopped) {
						return err
					}
					return fmt.Errorf("%w (not retried: %w)", err, stopped)
				}
				delay += min(delay, policy.MaxDelay-delay) // doubles without overflow
				call.args().copyFrom(original.args())
				call.results().copyFrom(original.results())
			}
		}
	}
}

// sleep waits for d or for ctx to end, and returns ctx's error.
func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}
