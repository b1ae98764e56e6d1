package scope

import (
	"context"

	"github.com/knot/knot/internal/run/callerr"
)

// A Nestable is what advice.Lease is given to lend if each nested call is to get
// a savepoint.
type Nestable struct {
	Value any // a pointer to the value, whose type is that of the local field
	Level Level
}

// A Level is a transaction, or a savepoint in one.
type Level interface {
	// Enter and Leave surround each call on the lent value at this level.
	Enter()
	Leave()
	// Nest begins a savepoint inside this level.
	Nest(ctx context.Context) (Savepoint, error)
}

// A Savepoint is the level of one nested call.
type Savepoint interface {
	Level
	// Run makes that call.
	Run(call func())
	// End keeps the call's work if outcome is nil, and otherwise takes it back.
	End(ctx context.Context, outcome error) (takenBack bool, failure error)
}

// Nests reports whether a call that joins l gets a savepoint.
func (l *Loan) Nests() bool { return l.level != nil }

// Nest makes call under a savepoint, with a loan of its own on l's value. It
// returns the call's error, and the failure to begin or end the savepoint.
func (l *Loan) Nest(ctx context.Context, call func(context.Context) error) (outcome, failure error) {
	takenBack := false
	defer func() {
		if !takenBack {
			l.ForbidRetries(ctx)
		}
		l.holds.Done()
	}()
	savepoint, err := l.level.Nest(ctx)
	if err != nil {
		return nil, err
	}
	beneath, loan := lend(ctx, l.binding.typ, l.binding.Value, &Loan{lease: l.lease, env: l.env, level: savepoint})
	outcome = callerr.ErrPanicked
	defer func() {
		loan.End()
		takenBack, failure = savepoint.End(ctx, outcome)
	}()
	savepoint.Run(func() { outcome = call(beneath) })
	return outcome, nil
}
