package pgxtx

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/knot/knot/internal/run/transaction"
)

// A poolTx is a transaction.Tx of pgx.
type poolTx struct {
	conn    *pgxpool.Conn
	tx      pgx.Tx
	lasting context.Context
}

// beginner returns the function that starts a transaction. It passes over
// connections that were lost in the pool, as all are after a restart of the server.
func beginner(pool *pgxpool.Pool, opts pgx.TxOptions) transaction.Begin {
	return func(ctx, lasting context.Context) (transaction.Tx, error) {
		for retries := pool.Stat().IdleConns() + 2; ; retries-- {
			conn, err := pool.Acquire(ctx)
			if err != nil {
				return nil, err
			}
			tx, err := conn.BeginTx(ctx, opts)
			if err == nil {
				return &poolTx{conn, tx, lasting}, nil
			}
			isLost := conn.Conn().IsClosed()
			conn.Release()
			if retries == 0 || !isLost {
				return nil, err
			}
		}
	}
}

func (t *poolTx) Querier() any { return t.tx }

func (t *poolTx) Exec(ctx context.Context, statement string) error {
	_, err := t.tx.Exec(ctx, statement)
	return err
}

func (t *poolTx) Commit() (mayBeSent bool, err error) {
	conn := t.conn.Conn().PgConn()
	canSend := !conn.IsClosed() && !conn.IsBusy() // it is busy with rows that were left open
	return canSend, t.tx.Commit(t.lasting)
}

func (t *poolTx) Rollback() error { return t.tx.Rollback(t.lasting) }

// Abort does nothing, since a pgx.Tx belongs to one goroutine. PostgreSQL does not
// commit the statements that follow a failure.
func (t *poolTx) Abort() {}

func (t *poolTx) Ping() error { return t.conn.Ping(t.lasting) }

func (t *poolTx) Release() { t.conn.Release() }
