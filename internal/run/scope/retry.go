package scope

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/knot/knot/internal/run/callerr"
)

// HasTransactions says that the program links advice which can fail with
// sqltx.ErrUnknownOutcome. It is set while packages are initialized.
var HasTransactions bool

// A Retry is one call of advice.Retry. The loans beneath that call tell it when
// another attempt would repeat work. They do so through the context, because the
// error may be replaced or dropped on its way up.
type Retry struct {
	inLoan    bool        // it began beneath a loan
	borrowed  atomic.Bool // a loan began beneath it
	forbidden atomic.Bool
}

// WithRetry returns the context for the attempts of a call to a component of env.
// Where no loan can have anything to tell, that is ctx itself and the Retry is
// nil, so a component that relies on its caller's very context still gets it.
func WithRetry(ctx context.Context, env *Env) (context.Context, *Retry) {
	inLoan := hasLoan(ctx)
	if ctx == nil || !inLoan && !mayBeginTransaction(env) {
		return ctx, nil
	}
	r := &Retry{inLoan: inLoan}
	return push(ctx, &Binding{retry: r}), r
}

func mayBeginTransaction(env *Env) bool {
	return HasTransactions && (env == nil || len(env.Reach().Locals) > 0)
}

// Forbids reports whether an attempt that has failed with err must be the last.
func (r *Retry) Forbids(err error) bool {
	if errors.Is(err, callerr.ErrUnknownOutcome) {
		return true
	}
	if r == nil {
		return false
	}
	conflictsInCallers := r.inLoan && !r.borrowed.Load() && callerr.IsConflict(err)
	return r.forbidden.Load() || conflictsInCallers
}

// noteLoan tells the retries that ctx is beneath that a loan begins.
func noteLoan(ctx context.Context) {
	for b := innermost(ctx); b != nil; b = b.outer {
		if b.retry != nil {
			b.retry.borrowed.Store(true)
		}
	}
}

func hasLoan(ctx context.Context) bool {
	for b := innermost(ctx); b != nil; b = b.outer {
		if b.isLiveLoan() {
			return true
		}
	}
	return false
}

// ForbidRetries is for a call whose work stays in l. It stops the retries between
// that call and the beginning of l. Those further out get a new loan for each
// attempt.
func (l *Loan) ForbidRetries(ctx context.Context) { forbidRetries(ctx, l.binding) }

// ForbidAllRetries stops every retry that ctx is beneath.
func ForbidAllRetries(ctx context.Context) { forbidRetries(ctx, nil) }

func forbidRetries(ctx context.Context, until *Binding) {
	for b := innermost(ctx); b != until; b = b.outer {
		if b.retry != nil {
			b.retry.forbidden.Store(true)
		}
	}
}
