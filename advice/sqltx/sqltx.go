package sqltx

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/transaction"
)

// ErrUnknownOutcome is matched by the error of a call whose COMMIT got no answer:
// the connection was lost, or stayed silent for 30 seconds after the call's context
// had ended. The writes may have been committed, so [advice.Retry] does not repeat
// the call. When a transaction fails in any other way, they were not.
var ErrUnknownOutcome = callerr.ErrUnknownOutcome

// Advice returns an [advice.Lease] of a transaction on db: beneath an advised
// call, the local field of type Q reaches the transaction. It is committed if
// the call succeeds, and rolled back if it fails or panics or its context ends.
// A nested call joins it, so the outermost call decides. opts may be nil.
//
// Once the commit has begun, the context does not interrupt it. The call reports
// the database's answer, or else [ErrUnknownOutcome].
//
// A statement that was prepared outside the transaction does not join it, and most
// drivers cannot run two queries on it at once.
//
// Q is an interface of methods that *sql.Tx has and that take a context, such as
// ExecContext and QueryContext. The advice refuses any other Q, a nil db, and
// the methods that Lease refuses.
func Advice[Q any](db *sql.DB, opts *sql.TxOptions) advice.Advice {
	return checked[Q](db, transaction.Advice[Q](beginner(db, opts)))
}

// Nested is like [Advice], and gives each nested call a savepoint. One that fails
// or panics, or whose context ends, takes back its own writes, so its caller can
// go on, and [advice.Retry] may repeat it. The writes of one that succeeds are
// still committed or rolled back with the outermost call.
//
// If they cannot be taken back, as when the connection is lost or another
// goroutine has used the transaction meanwhile, the outermost call fails too.
// The database must know SAVEPOINT, as PostgreSQL, MySQL and SQLite do.
func Nested[Q any](db *sql.DB, opts *sql.TxOptions) advice.Advice {
	return checked[Q](db, transaction.Nested[Q](beginner(db, opts)))
}

// checked returns a, or advice that says why it cannot be used.
func checked[Q any](db *sql.DB, a advice.Advice) advice.Advice {
	err := checkQuerier[Q]()
	if db == nil {
		err = errors.Join(err, errors.New("the *sql.DB is nil"))
	}
	if err != nil {
		return transaction.Refuse(fmt.Errorf("sqltx: %w", err))
	}
	return a
}

func beginner(db *sql.DB, opts *sql.TxOptions) transaction.Begin {
	return func(ctx, lasting context.Context) (transaction.Tx, error) { return begin(ctx, lasting, db, opts) }
}
