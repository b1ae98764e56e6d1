package postgres

import (
	"context"
	"errors"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

// A transaction of one query that does no work is the worst case for the advice.
func BenchmarkTransaction(b *testing.B) {
	pool, err := pgxpool.New(b.Context(), "postgres://postgres@"+serverAddr(b)+"/postgres?sslmode=disable")
	require.NoError(b, err)
	b.Cleanup(pool.Close)
	app := envtest.New[Pgx](b, env.Value(Savepoints(false)), env.Value(pool))

	byHand := func(ctx context.Context) error {
		return pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{IsoLevel: pgx.Serializable}, func(tx pgx.Tx) error {
			return tx.QueryRow(ctx, "select 1").Scan(new(int))
		})
	}
	advised := func(ctx context.Context) error {
		return app.Work(ctx, func(ctx context.Context) error {
			_, err := app.Query(ctx, "select 1")
			return err
		})
	}
	measure := func(call func(context.Context) error) func(*testing.B) {
		return func(b *testing.B) {
			var err error
			for b.Loop() {
				err = errors.Join(err, call(b.Context()))
			}
			require.NoError(b, err)
		}
	}
	b.Run("by hand", measure(byHand))
	b.Run("pgxtx", measure(advised))
}
