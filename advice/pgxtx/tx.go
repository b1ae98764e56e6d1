package pgxtx

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/knot/knot/internal/run/transaction"
)

// A poolTx is a transaction.Tx of pgx.
type poolTx struct {
	conn    *pgxpool.Conn
	tx      pgx.Tx
	lasting context.Context
	socket  net.Conn

	// claimed is set by whichever ends the transaction: Commit, Rollback or Abort.
	claimed atomic.Bool
}

// abortDelay is the time that a call has to return after its context has ended, so
// that a rollback can save the connection.
const abortDelay = 100 * time.Millisecond

var errAborted = errors.New("the transaction was aborted")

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
				return &poolTx{conn: conn, tx: tx, lasting: lasting, socket: conn.Conn().PgConn().Conn()}, nil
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
	if !t.claim() {
		return false, errAborted
	}
	conn := t.conn.Conn().PgConn()
	canSend := !conn.IsClosed() && !conn.IsBusy() // it is busy with rows that were left open
	return canSend, t.tx.Commit(t.lasting)
}

func (t *poolTx) Rollback() error {
	if !t.claim() {
		return nil
	}
	return t.tx.Rollback(t.lasting)
}

// Abort closes the socket, which is all that pgx allows from another goroutine. The
// server then rolls back, and the pool discards a connection that is left in a
// transaction.
func (t *poolTx) Abort() {
	time.AfterFunc(abortDelay, func() {
		if t.claim() {
			_ = t.socket.Close()
		}
	})
}

func (t *poolTx) claim() bool { return t.claimed.CompareAndSwap(false, true) }

func (t *poolTx) Ping() error { return t.conn.Ping(t.lasting) }

func (t *poolTx) Release() { t.conn.Release() }
