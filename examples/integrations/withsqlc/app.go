// Package withsqlc runs the queries that sqlc generates in knot's transactions.
package withsqlc

//go:generate go tool depgen

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/pgxtx"
	"github.com/knot/knot/examples/integrations/withsqlc/store"
)

// App moves money between accounts.
//
//dep:env
type App struct {
	Pool     *pgxpool.Pool  `dep:"input"`
	DB       store.DBTX     `dep:"from=Pool,local"`
	Queries  *store.Queries `dep:"new=store.New"`
	Retry    advice.Advice  `dep:"new=newRetry"`
	Tx       advice.Advice  `dep:"new=newTx"`
	Transfer Transfer       `dep:"advise=Retry,advise=Tx"`
}

func newTx(pool *pgxpool.Pool) advice.Advice {
	return pgxtx.Advice[store.DBTX](pool, pgx.TxOptions{IsoLevel: pgx.Serializable})
}

func newRetry() advice.Advice {
	return advice.Retry(advice.RetryPolicy{Attempts: 10, If: func(err error) bool {
		e, ok := errors.AsType[*pgconn.PgError](err)
		return ok && (e.Code == "40001" || e.Code == "40P01") // a conflict or a deadlock
	}})
}

// Transfer moves an amount, or nothing.
type Transfer func(ctx context.Context, from, to string, amount int64) error

// NewTransfer knows nothing of transactions, and needs no WithTx.
func NewTransfer(q *store.Queries) Transfer {
	return func(ctx context.Context, from, to string, amount int64) error {
		if err := q.Add(ctx, store.AddParams{Name: to, Amount: amount}); err != nil {
			return err
		}
		return q.Add(ctx, store.AddParams{Name: from, Amount: -amount})
	}
}
