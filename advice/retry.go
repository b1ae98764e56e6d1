package advice

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/scope"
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
// of the last attempt. If the context ends first, the error wraps that attempt's,
// the context's and its cause. Every attempt starts from the same arguments, but
// what they point to is not restored: use it on calls that are safe to repeat.
//
// Whatever the policy says, it does not repeat a call whose commit failed with
// sqltx.ErrUnknownOutcome. Nor does it repeat one that has joined its caller's
// loan, itself or through a call that it made, unless a savepoint took the work
// back, nor one with a serialization failure or a deadlock in its caller's
// transaction. Those errors go up to the outermost call, which can start anew.
//
// It sees only the error result, not an error inside another, as go-redis returns
// them. It leaves alone a method with no error result, and refuses a policy with
// a negative field.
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
			if scope.HasJoined(ctx, call.site) { // the Lease is outside this advice
				return next(ctx, call)
			}
			original, delay := call.Clone(), min(policy.Delay, policy.MaxDelay)
			var retry *scope.Retry
			if m.HasContext {
				ctx, retry = scope.WithRetry(ctx, call.site.Env)
			}
			for attempt := 1; ; attempt++ {
				err := next(ctx, call)
				if err == nil || attempt == policy.Attempts {
					return err
				}
				if retry.Forbids(err) || policy.If != nil && !policy.If(err) {
					return err
				}
				sleep(ctx, delay-rand.N(delay/2+1))
				if ctx.Err() != nil {
					return interrupted(ctx, err)
				}
				delay += min(delay, policy.MaxDelay-delay) // doubles without overflow
				call.args().copyFrom(original.args())
				call.results().copyFrom(original.results())
			}
		}
	}
}

// sleep waits for d, or for ctx to end.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// interrupted adds to an attempt's error whatever it does not say of why ctx ended.
func interrupted(ctx context.Context, err error) error {
	if errors.Is(err, ctx.Err()) && errors.Is(err, context.Cause(ctx)) {
		return err
	}
	return callerr.Annotate("%v (not retried: %v)", err, callerr.Ended(ctx))
}
