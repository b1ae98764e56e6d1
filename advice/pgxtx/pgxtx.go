package pgxtx

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/transaction"
)

// Advice returns an [advice.Lease] of a transaction on pool: beneath an advised
// call, the local field of type Q reaches the transaction. It is committed if the
// call succeeds, and rolled back if it fails or panics or its context ends.
// A nested call joins it, so the outermost call decides.
//
// Once the commit has begun, the context does not interrupt it. The call reports
// the database's answer, or else sqltx.ErrUnknownOutcome.
//
// Q is an interface of methods that the pool and [pgx.Tx] share, such as Exec,
// Query, QueryRow, SendBatch and CopyFrom. The advice refuses a Q that could end
// or escape the transaction, a nil pool, and the methods that Lease refuses.
func Advice[Q any](pool *pgxpool.Pool, opts pgx.TxOptions) advice.Advice {
	return checked[Q](pool, transaction.Advice[Q](beginner(pool, opts)))
}

// Nested is like [Advice], and gives each nested call a savepoint. One that fails
// or panics, or whose context ends, takes back its own writes, so its caller can
// go on, and [advice.Retry] may repeat it. The writes of one that succeeds are
// still committed or rolled back with the outermost call.
//
// If they cannot be taken back, as when the connection is lost, the outermost call
// fails too.
func Nested[Q any](pool *pgxpool.Pool, opts pgx.TxOptions) advice.Advice {
	return checked[Q](pool, transaction.Nested[Q](beginner(pool, opts)))
}

// checked returns a, or advice that says why it cannot be used.
func checked[Q any](pool *pgxpool.Pool, a advice.Advice) advice.Advice {
	err := checkQuerier(reflect.TypeFor[Q]())
	if pool == nil {
		err = errors.Join(err, errors.New("the *pgxpool.Pool is nil"))
	}
	if err != nil {
		return transaction.Refuse(fmt.Errorf("pgxtx: %w", err))
	}
	return a
}

// forbidden lists the methods of pgx.Tx that end it, or that have no context with
// which to find it.
var forbidden = []struct {
	name string
	typ  reflect.Type
}{
	{"Commit", reflect.TypeFor[interface{ Commit(context.Context) error }]()},
	{"Conn", reflect.TypeFor[interface{ Conn() *pgx.Conn }]()},
	{"LargeObjects", reflect.TypeFor[interface{ LargeObjects() pgx.LargeObjects }]()},
	{"Rollback", reflect.TypeFor[interface{ Rollback(context.Context) error }]()},
}

// checkQuerier returns why q cannot stand for a transaction, or nil.
func checkQuerier(q reflect.Type) error {
	if q.Kind() != reflect.Interface || q.NumMethod() == 0 || !reflect.TypeFor[pgx.Tx]().Implements(q) {
		return fmt.Errorf("%v is not an interface of methods that pgx.Tx has: use one with Exec, Query or QueryRow", q)
	}
	var names []string
	for _, m := range forbidden {
		if q.Implements(m.typ) {
			names = append(names, m.name)
		}
	}
	if names != nil {
		return fmt.Errorf("%v has methods that would end or escape the transaction: remove %s", q, strings.Join(names, ", "))
	}
	return nil
}
