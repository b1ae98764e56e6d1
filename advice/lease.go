package advice

import (
	"context"
	"errors"

	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/scope"
)

// Lease returns advice that borrows a T for the length of one call, and makes it
// the one that the local field of type T reaches beneath that call.
//
// acquire returns the value and the function that gives it back, which may be
// nil. That function is called once, with the call's error, or with an error
// that says so if the call panicked. An error from it is joined to the call's;
// if it fails a call that had succeeded, the results are zeroed.
//
// A nested call joins a loan of the same Lease that is still live, and borrows
// nothing; [Retry] leaves it to the outermost call to start anew. Under another
// Lease it borrows a value of its own.
//
// A loan is seen only in the environment of the component that it advises, with its
// parents and children, and so not in another tenant's. Under [Wrap] there is no
// environment, and every one sees it. Lazy builds and the opens of an env.Keyed see
// no loans.
//
// Before the value is given back, the calls in flight on it are waited for; later
// ones reach the usual component. A nested call that is still running when the
// outermost one fails therefore fails too.
//
// Lease refuses a method with no context, which the loan could not reach, and
// one with a streaming result (a closer, or anything that is or holds database
// rows, a channel, an iterator or an io.Reader), which would outlive it. The value
// that is lent may have such methods.
func Lease[T any](acquire func(ctx context.Context) (T, func(outcome error) error, error)) Advice {
	lease := &acquire // an identity that no other Lease has
	return func(m Method, next Handler) Handler {
		if acquire == nil {
			refuse("Lease's function is nil")
		}
		if !m.HasContext {
			refuse("it has no leading context.Context to carry a loan: add one, or leave the method out with advice.When")
		}
		refuseStreams(m, "which would outlive the loan")
		return func(ctx context.Context, call Call) (err error) {
			if ctx, loan := scope.Join(ctx, lease, call.site.Env, call.site); loan != nil {
				return join(ctx, call, loan, next)
			}
			v, giveBack, err := acquire(ctx)
			if err != nil {
				return err
			}
			ctx, loan := scope.Lend(ctx, v, lease, call.site.Env)
			err = callerr.ErrPanicked
			defer func() {
				loan.Failed.Store(err != nil)
				loan.End()
				if giveBack != nil {
					err = settle(call, err, giveBack(err))
				}
				loan.Failed.Store(err != nil)
				if errors.Is(err, callerr.ErrUnknownOutcome) {
					scope.ForbidAllRetries(ctx)
				}
			}()
			return next(ctx, call)
		}
	}
}

var errOutlived = errors.New("the call joined a loan whose own call has failed meanwhile, so part of its work may be lost: " +
	"wait for it before returning, or start it with a context that has no loan")

// join makes a call in its caller's loan.
func join(ctx context.Context, call Call, loan *scope.Loan, next Handler) error {
	if !loan.Nests() {
		loan.ForbidRetries(ctx)
		err := next(ctx, call)
		if err == nil && call.site.HasError && loan.Failed.Load() {
			return settle(call, nil, errOutlived)
		}
		return err
	}
	outcome, failure := loan.Nest(ctx, func(ctx context.Context) error { return next(ctx, call) })
	return settle(call, outcome, failure)
}

// settle returns the error of a call whose loan was given back with failure.
func settle(call Call, outcome, failure error) error {
	switch {
	case failure == nil:
		return outcome
	case outcome == nil:
		call.results().clear()
		return failure
	case errors.Is(failure, outcome):
		return failure
	}
	return callerr.Annotate("%v\n%v", outcome, failure)
}
