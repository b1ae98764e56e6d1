// Package transaction runs calls in database transactions, for any driver. It is
// all that sqltx and pgxtx have in common.
//
// Module pgxtx has versions of its own, so what this package exports must stay as
// it is, although it is internal.
package transaction

import (
	"context"
	"fmt"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/scope"
)

func init() { scope.HasTransactions = true }

// A Tx is a driver's transaction, with the connection that it holds.
type Tx interface {
	// Querier returns the value to lend.
	Querier() any
	// Exec runs a statement that has no arguments.
	Exec(ctx context.Context, statement string) error
	// Commit commits. After a failure, mayBeSent is false only if it is certain
	// that the database never got the COMMIT.
	Commit() (mayBeSent bool, err error)
	// Rollback rolls back, unless that has been done.
	Rollback() error
	// Abort gives the transaction up, perhaps while another goroutine uses it. No later
	// statement is committed. Commit or Rollback still follows.
	Abort()
	// Ping checks the transaction's own connection, after Commit.
	Ping() error
	// Release gives the connection back. It is the last call.
	Release()
}

// A Begin starts a transaction for a call, and gives up if ctx ends. The Tx uses
// lasting where it needs a context: that outlives ctx, and ends when nobody waits
// for the database any more.
type Begin func(ctx, lasting context.Context) (Tx, error)

// Advice returns the Lease of a transaction as a Q, which nested calls join.
func Advice[Q any](begin Begin) advice.Advice {
	return advice.Lease(func(ctx context.Context) (q Q, end func(error) error, err error) {
		t, err := start(ctx, begin)
		if err != nil {
			return q, nil, err
		}
		return t.tx.Querier().(Q), t.end, nil
	})
}

// Nested is Advice with a savepoint for each nested call.
func Nested[Q any](begin Begin) advice.Advice {
	return advice.Lease(func(ctx context.Context) (scope.Nestable, func(error) error, error) {
		t, err := start(ctx, begin)
		if err != nil {
			return scope.Nestable{}, nil, err
		}
		q := t.tx.Querier().(Q)
		return scope.Nestable{Value: &q, Level: &level{t: t}}, t.end, nil
	})
}

// Refuse returns advice that refuses every method with err.
func Refuse(err error) advice.Advice {
	return func(advice.Method, advice.Handler) advice.Handler { panic(err) }
}

// A transaction is that of one outermost call.
type transaction struct {
	tx        Tx
	ctx       context.Context    // of that call
	interrupt context.CancelFunc // ends the context that tx uses
	unwatch   func() bool

	mu         sync.Mutex // guards the fields below, and level.disturbed
	open       []*level   // the savepoints that have not ended
	savepoints int        // how many have begun
	running    int        // calls in flight on the lent value
	doom       error      // why it must not be committed
}

func start(ctx context.Context, begin Begin) (*transaction, error) {
	lasting, interrupt := context.WithCancel(context.WithoutCancel(ctx))
	unwatch := context.AfterFunc(ctx, interrupt)
	tx, err := begin(ctx, lasting)
	unwatch()
	if err != nil {
		interrupt()
		if ctx.Err() != nil {
			err = callerr.Ended(ctx) // the driver has seen only that lasting was cancelled
		}
		return nil, fmt.Errorf("begin transaction: %w", err)
	}
	// A call that overruns its context should not keep its locks meanwhile.
	return &transaction{tx: tx, ctx: ctx, interrupt: interrupt, unwatch: context.AfterFunc(ctx, tx.Abort)}, nil
}

// forbidCommit dooms the transaction. It is aborted at once, because some
// databases have rolled it back by now, and would commit each later statement.
func (t *transaction) forbidCommit(why error) {
	t.mu.Lock()
	if t.doom == nil {
		t.doom = why
	}
	t.mu.Unlock()
	t.tx.Abort()
}

func (t *transaction) doomed() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.doom
}
