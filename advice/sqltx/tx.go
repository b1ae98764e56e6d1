package sqltx

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"reflect"

	"github.com/knot/knot/internal/run/transaction"
)

// A sqlTx is a transaction.Tx of database/sql.
type sqlTx struct {
	conn    *sql.Conn
	tx      *sql.Tx
	lasting context.Context
}

// begin starts a transaction. Like sql.DB.BeginTx, it passes over connections
// that went bad in the pool.
func begin(ctx, lasting context.Context, db *sql.DB, opts *sql.TxOptions) (transaction.Tx, error) {
	for retries := db.Stats().Idle + 2; ; retries-- {
		conn, err := db.Conn(ctx)
		if err != nil {
			return nil, err
		}
		// Drivers keep this context, and would let it interrupt the COMMIT.
		tx, err := conn.BeginTx(lasting, opts)
		if err == nil {
			return &sqlTx{conn, tx, lasting}, nil
		}
		isBad := errors.Is(err, driver.ErrBadConn) || isClosed(conn)
		_ = conn.Close() // a bad connection is closed already
		if retries == 0 || !isBad {
			return nil, err
		}
	}
}

func (t *sqlTx) Querier() any { return t.tx }

func (t *sqlTx) Exec(ctx context.Context, statement string) error {
	_, err := t.tx.ExecContext(ctx, statement)
	return err
}

func (t *sqlTx) Commit() (mayBeSent bool, err error) {
	wasClosed := isClosed(t.conn)
	err = t.tx.Commit()
	return !wasClosed && !errors.Is(err, sql.ErrTxDone), err
}

func (t *sqlTx) Rollback() error {
	if err := t.tx.Rollback(); !errors.Is(err, sql.ErrTxDone) {
		return err
	}
	return nil
}

func (t *sqlTx) Abort() { _ = t.tx.Rollback() }

func (t *sqlTx) Ping() error { return t.conn.PingContext(t.lasting) }

// Release waits for a rollback on another goroutine, so the call leaves no lock behind.
func (t *sqlTx) Release() { _ = t.conn.Close() }

// isClosed reports whether the driver knows already that conn is lost.
func isClosed(conn *sql.Conn) (closed bool) {
	_ = conn.Raw(func(c any) error { // it fails only once the transaction is over
		if v, ok := c.(driver.Validator); ok {
			closed = !v.IsValid()
		} else {
			closed = isClosedPgx(c)
		}
		return nil
	})
	return closed
}

// isClosedPgx calls c.Conn().IsClosed(), since pgx's driver is no Validator and
// this package cannot name its types. With a constant name, the linker still drops
// other unused methods.
func isClosedPgx(c any) bool {
	method := reflect.ValueOf(c).MethodByName("Conn")
	if !method.IsValid() || method.Type().NumIn() != 0 || method.Type().NumOut() != 1 {
		return false
	}
	inner, ok := method.Call(nil)[0].Interface().(interface{ IsClosed() bool })
	return ok && inner.IsClosed()
}
