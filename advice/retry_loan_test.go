package advice_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/test/support/synctest"
)

var retryAll = advice.Retry(advice.RetryPolicy{If: func(error) bool { return true }})

func TestRetryBeneathALoan(t *testing.T) {
	lease := lending("a", nil)
	joins := advice.Wrap[task](func(context.Context) error { return nil }, lease)
	replaceError := around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		_ = next(ctx, call)
		return errBroken
	})
	tests := map[string]struct {
		advice   []advice.Advice
		calls    task
		attempts int
	}{
		"joins":                     {[]advice.Advice{retryAll, lease}, nil, 1},
		"joins outside the Retry":   {[]advice.Advice{lease, retryAll}, nil, 1},
		"joins under two":           {[]advice.Advice{retryAll, retryAll, lease}, nil, 1},
		"its error is replaced":     {[]advice.Advice{retryAll, replaceError, lease}, nil, 1},
		"makes a call that joins":   {[]advice.Advice{retryAll}, joins, 1},
		"joins beneath another one": {[]advice.Advice{retryAll, lending("b", nil)}, joins, 1},
		"borrows for itself":        {[]advice.Advice{retryAll, lending("b", nil)}, nil, 3},
		"has no Lease":              {[]advice.Advice{retryAll}, nil, 3},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				outer, inner := 0, 0
				fail := advice.Wrap[task](func(ctx context.Context) error {
					inner++
					if tt.calls != nil {
						assert.NoError(t, tt.calls(ctx))
					}
					return errBroken
				}, tt.advice...)
				err := advice.Wrap[task](func(ctx context.Context) error { outer++; return fail(ctx) }, retryAll, lease)(t.Context())
				assert.Same(t, errBroken, err)
				assert.Equal(t, 3, outer, "the outermost call starts anew")
				assert.Equal(t, 3*tt.attempts, inner)
			})
		})
	}
}

func TestRetryIsNotStoppedByAnEarlierCallThatJoined(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lease, attempts := lending("a", nil), 0
		under(t.Context(), lease, func(ctx context.Context) {
			under(ctx, lease, func(ctx context.Context) {
				_ = advice.Wrap[task](func(context.Context) error { attempts++; return errBroken }, retryAll)(ctx)
			})
		})
		assert.Equal(t, 3, attempts)
	})
}

func TestRetryNeverRepeatsAnUnknownOutcome(t *testing.T) {
	attempts := 0
	write := advice.Wrap[task](func(context.Context) error { attempts++; return nil },
		lending("a", func(error) error { return fmt.Errorf("commit: %w", sqltx.ErrUnknownOutcome) }))

	assert.ErrorIs(t, advice.Wrap(write, retryAll, advice.Stack(), retryAll)(t.Context()), sqltx.ErrUnknownOutcome)
	assert.Equal(t, 1, attempts)

	hides := func(ctx context.Context) error { _ = write(ctx); return errBroken }
	assert.Same(t, errBroken, advice.Wrap(hides, retryAll, lending("b", nil))(t.Context()))
	assert.Equal(t, 2, attempts)

	withoutContext := func() error { return write(context.Background()) }
	assert.ErrorIs(t, advice.Wrap(withoutContext, retryAll)(), sqltx.ErrUnknownOutcome)
	assert.Equal(t, 3, attempts)
}

func TestRetryKeepsTheCause(t *testing.T) {
	cause := errors.New("shutting down")
	for attempt, want := range map[error]string{
		errBroken:        "broken (not retried: context canceled: shutting down)",
		context.Canceled: "context canceled (not retried: context canceled: shutting down)",
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		err := advice.Wrap[task](func(context.Context) error { cancel(cause); return attempt }, retryAll)(ctx)
		assert.EqualError(t, err, want)
		for _, part := range []error{attempt, context.Canceled, cause} {
			assert.ErrorIs(t, err, part)
		}
	}
}

type conflictError struct{}

func (conflictError) Error() string    { return "could not serialize access" }
func (conflictError) SQLState() string { return "40001" }

func TestAConflictGoesUpToTheCallThatBorrowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		attempts := func(ctx context.Context, inner ...advice.Advice) (n int) {
			_ = advice.Wrap[task](func(context.Context) error { n++; return conflictError{} }, retryAll, advice.Chain(inner...))(ctx)
			return n
		}
		assert.Equal(t, 3, attempts(t.Context()))
		under(t.Context(), lending("a", nil), func(ctx context.Context) {
			assert.Equal(t, 1, attempts(ctx))
			assert.Equal(t, 3, attempts(ctx, lending("b", nil)))
		})
	})
}
