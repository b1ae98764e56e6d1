package scope

import (
	"context"
	"reflect"
	"sync"
	"sync/atomic"
)

// A Loan is the period for which a borrowed value may be used.
type Loan struct {
	lease   any // identifies the advice that borrowed it
	env     *Env
	binding *Binding // that began it
	level   Level    // nil unless nested calls get savepoints

	mu    sync.Mutex // orders hold and End
	ended atomic.Bool
	holds sync.WaitGroup

	// Failed is set once the call that borrowed it is known to fail.
	Failed atomic.Bool
}

// Lend returns a context under which v is the local T of env and of the
// environments related to it, until the loan ends. A [Nestable] stands for the
// value that it holds.
func Lend[T any](ctx context.Context, v T, lease any, env *Env) (context.Context, *Loan) {
	noteLoan(ctx)
	if n, ok := any(&v).(*Nestable); ok {
		return lend(ctx, reflect.TypeOf(n.Value).Elem(), n.Value, &Loan{lease: lease, env: env, level: n.Level})
	}
	return lend(ctx, reflect.TypeFor[T](), &v, &Loan{lease: lease, env: env})
}

func lend(ctx context.Context, t reflect.Type, value any, loan *Loan) (context.Context, *Loan) {
	loan.binding = &Binding{typ: t, Value: value, Loan: loan}
	return push(ctx, loan.binding), loan
}

// Join looks for a live loan from lease that env can see. If there is one, it
// returns it, with a context in which it is the innermost binding of its type.
// joiner identifies the advised method to [HasJoined].
//
// If the loan [Loan.Nests], it is held, and [Loan.Nest] must follow.
func Join(ctx context.Context, lease any, env *Env, joiner any) (context.Context, *Loan) {
	for b := innermost(ctx); b != nil; b = b.outer {
		if b.Loan == nil || b.Loan.lease != lease || !b.Loan.usableIn(env) {
			continue
		}
		if b.Loan.Nests() && !b.Loan.hold() {
			continue // it has just ended
		}
		return push(ctx, &Binding{typ: b.typ, Value: b.Value, Loan: b.Loan, joiner: joiner}), b.Loan
	}
	return ctx, nil
}

// HasJoined reports whether ctx is beneath a call of joiner that joined a loan
// which is still live.
func HasJoined(ctx context.Context, joiner any) bool {
	for b := innermost(ctx); b != nil; b = b.outer {
		if b.joiner == joiner && b.isLiveLoan() {
			return true
		}
	}
	return false
}

func (b *Binding) isLiveLoan() bool { return b.Loan != nil && !b.Loan.ended.Load() }

func (l *Loan) usableIn(env *Env) bool {
	return !l.ended.Load() && l.env.related(env)
}

// Enter begins a call on the lent value, unless the loan has ended. If it
// reports true, Leave must follow.
func (l *Loan) Enter() bool {
	if !l.hold() {
		return false
	}
	if l.level != nil {
		l.level.Enter()
	}
	return true
}

// Leave ends a call that Enter began.
func (l *Loan) Leave() {
	if l.level != nil {
		l.level.Leave()
	}
	l.holds.Done()
}

// hold makes End wait for holds.Done. It reports false if the loan has ended.
func (l *Loan) hold() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ended.Load() {
		return false
	}
	l.holds.Add(1)
	return true
}

// End admits no more calls on the lent value, and waits for those in flight and
// for the nested calls that have a savepoint.
func (l *Loan) End() {
	l.mu.Lock()
	l.ended.Store(true)
	l.mu.Unlock()
	l.holds.Wait()
}
