// Package sqltx runs calls in database/sql transactions that the code beneath
// them does not have to know about.
package sqltx

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/knot/knot/advice"
)

// Advice returns an [advice.Lease] of a transaction on db: beneath an advised
// call, the local field of type Q reaches the transaction. It is committed if
// the call succeeds, and rolled back if it fails or panics or its context ends.
// A nested call joins it, so the outermost call decides. opts may be nil.
//
// Q is an interface of methods that *sql.Tx has and that take a context, such as
// ExecContext and QueryContext. The advice refuses any other Q, a nil db, and
// the methods that Lease refuses.
func Advice[Q any](db *sql.DB, opts *sql.TxOptions) advice.Advice {
	err := checkQuerier[Q]()
	if db == nil {
		err = errors.Join(err, errors.New("the *sql.DB is nil"))
	}
	if err != nil {
		return func(advice.Method, advice.Handler) advice.Handler { panic(fmt.Errorf("sqltx: %w", err)) }
	}
	return advice.Lease(func(ctx context.Context) (q Q, end func(error) error, err error) {
		conn, tx, err := begin(ctx, db, opts)
		if err != nil {
			return q, nil, fmt.Errorf("begin transaction: %w", err)
		}
		return any(tx).(Q), func(outcome error) error {
			// If ctx has ended, database/sql rolls back on a goroutine of its own.
			// Close waits for that, so the call leaves no lock behind.
			defer conn.Close() //nolint:errcheck // it fails only if the connection is closed already
			if outcome != nil {
				return rollBack(ctx, tx)
			}
			return commit(ctx, tx)
		}, nil
	})
}

// begin starts a transaction. Like sql.DB.BeginTx, it passes over connections
// that went bad in the pool.
func begin(ctx context.Context, db *sql.DB, opts *sql.TxOptions) (*sql.Conn, *sql.Tx, error) {
	for retries := db.Stats().Idle + 2; ; retries-- {
		conn, err := db.Conn(ctx)
		if err != nil {
			return nil, nil, err
		}
		tx, err := conn.BeginTx(ctx, opts)
		if err == nil {
			return conn, tx, nil
		}
		_ = conn.Close() // a bad connection is closed already
		if retries == 0 || !errors.Is(err, driver.ErrBadConn) {
			return nil, nil, err
		}
	}
}

func commit(ctx context.Context, tx *sql.Tx) error {
	err := tx.Commit()
	if errors.Is(err, sql.ErrTxDone) && ctx.Err() != nil {
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("commit transaction: %w", err)
	}
	return nil
}

func rollBack(ctx context.Context, tx *sql.Tx) error {
	// Once ctx has ended, an error only says that something else got there first.
	if err := tx.Rollback(); err != nil && ctx.Err() == nil && !errors.Is(err, sql.ErrTxDone) {
		return fmt.Errorf("roll back transaction: %w", err)
	}
	return nil
}
