package sqlite

import (
	"context"
	"database/sql"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
)

func begin(ctx context.Context, db *sql.DB) (*sql.Tx, func() error, error) {
	tx, err := db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return nil, nil, err
	}
	return tx, tx.Commit, nil
}

func TestCleanupCommits(t *testing.T) {
	books := open(t)
	job, life, err := env.FixEnv[struct{ Tx *sql.Tx }](t.Context(), env.Value(books.DB), env.Provide(begin))
	require.NoError(t, err)
	_, err = job.Tx.Exec(`INSERT INTO entries VALUES ('kept')`)
	require.NoError(t, err)
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"kept"}, committed(t, books))
}
