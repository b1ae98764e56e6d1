// Package pgtest gives tests a schema on the server that test/postgres/run starts.
package pgtest

import (
	"crypto/rand"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

// URL returns the address of a new schema, in which tables has been run. It skips
// the test if there is no server.
func URL(t *testing.T, tables string) string {
	addr := os.Getenv("KNOT_PGADDR")
	if addr == "" {
		t.Skip("this needs a server: use test/postgres/run")
	}
	schema := "test_" + strings.ToLower(rand.Text())
	url := "postgres://postgres@" + addr + "/postgres?sslmode=disable&search_path=" + schema
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	_, err = conn.Exec(t.Context(), "create schema "+schema+"; "+tables)
	require.NoError(t, err)
	require.NoError(t, conn.Close(t.Context()))
	return url
}
