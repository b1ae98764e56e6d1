package scope

import (
	"context"
	"reflect"
	"sync"
	"sync/atomic"
)

// A Loan is the period for which a borrowed value may be used.
type Loan struct {
	lease any // identifies the advice that borrowed it
	env   *Env

	mu    sync.Mutex // orders Enter and End
	ended atomic.Bool
	calls sync.WaitGroup
}

// Lend returns a context under which v is the local T of env and of the
// environments related to it, until the loan ends.
func Lend[T any](ctx context.Context, v T, lease any, env *Env) (context.Context, *Loan) {
	loan := &Loan{lease: lease, env: env}
	return push(ctx, &Binding{typ: reflect.TypeFor[T](), Value: &v, Loan: loan}), loan
}

// Join looks for a live loan from lease that env can see. If there is one, it
// returns a context in which that loan is the innermost binding of its type.
func Join(ctx context.Context, lease any, env *Env) (context.Context, bool) {
	first := innermost(ctx)
	for b := first; b != nil; b = b.outer {
		if b.Loan == nil || b.Loan.lease != lease || !b.Loan.usableIn(env) {
			continue
		}
		if b != first {
			ctx = push(ctx, &Binding{typ: b.typ, Value: b.Value, Loan: b.Loan})
		}
		return ctx, true
	}
	return ctx, false
}

func (l *Loan) usableIn(env *Env) bool {
	return !l.ended.Load() && l.env.related(env)
}

// Enter begins a call on the lent value, unless the loan has ended. If it
// reports true, Leave must follow.
func (l *Loan) Enter() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ended.Load() {
		return false
	}
	l.calls.Add(1)
	return true
}

// Leave ends a call that Enter began.
func (l *Loan) Leave() { l.calls.Done() }

// End admits no more calls on the lent value and waits for those in flight.
func (l *Loan) End() {
	l.mu.Lock()
	l.ended.Store(true)
	l.mu.Unlock()
	l.calls.Wait()
}
