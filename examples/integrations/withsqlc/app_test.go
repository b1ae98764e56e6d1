package withsqlc

import (
	_ "embed"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/examples/integrations/internal/pgtest"
)

//go:embed schema.sql
var schema string

func TestTransfer(t *testing.T) {
	pool, err := pgxpool.New(t.Context(), pgtest.URL(t, schema+"insert into accounts values ('payer', 100), ('payee', 0)"))
	require.NoError(t, err)
	t.Cleanup(pool.Close)
	app := envtest.New[App](t, env.Value(pool))

	var wg sync.WaitGroup
	for range 8 { // they conflict, and are repeated
		wg.Go(func() { assert.NoError(t, app.Transfer(t.Context(), "payer", "payee", 10)) })
	}
	wg.Wait()
	assert.ErrorContains(t, app.Transfer(t.Context(), "payer", "payee", 21), "accounts_balance_check")

	for name, want := range map[string]int64{"payer": 20, "payee": 80} {
		balance, err := app.Queries.Balance(t.Context(), name)
		assert.NoError(t, err)
		assert.Equal(t, want, balance)
	}
}
