package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	_ "modernc.org/sqlite"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var errDeclined = errors.New("declined")

// open returns Books on a new database with a pool of two connections.
func open(t *testing.T) *Books {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "books.db")+"?_txlock=immediate&_pragma=busy_timeout(60000)&_pragma=synchronous(off)")
	require.NoError(t, err)
	db.SetMaxOpenConns(2)
	_, err = db.Exec(`CREATE TABLE entries (name TEXT PRIMARY KEY)`)
	require.NoError(t, err)

	books, life, err := NewBooks(t.Context(), db)
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.Zero(t, db.Stats().InUse, "a connection is still held")
		assert.NoError(t, errors.Join(life.Close(context.Background()), db.Close()))
	})
	return books
}

func request(t *testing.T, books *Books) *Request {
	r, life, err := NewRequest(t.Context(), books)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, life.Close(context.Background())) })
	return r
}

func committed(t *testing.T, books *Books) (names []string) {
	rows, err := books.DB.Query(`SELECT name FROM entries`)
	require.NoError(t, err)
	for rows.Next() {
		var name string
		require.NoError(t, rows.Scan(&name))
		names = append(names, name)
	}
	require.NoError(t, rows.Err())
	return names
}

func succeed(context.Context) error { return nil }

func TestConcurrentNestedCalls(t *testing.T) {
	books := open(t)
	var want []string
	var wg sync.WaitGroup
	for i := range 200 {
		outer, inner := fmt.Sprint("outer ", i), fmt.Sprint("inner ", i)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		post := func(last func(context.Context) error) error {
			return books.Post(ctx, outer, func(ctx context.Context) error { return books.Post(ctx, inner, last) })
		}
		switch i % 5 {
		case 0:
			want = append(want, outer+" debit", outer+" credit", inner+" debit", inner+" credit")
			wg.Go(func() { assert.NoError(t, post(succeed)) })
		case 1:
			wg.Go(func() { assert.ErrorIs(t, post(func(context.Context) error { return errDeclined }), errDeclined) })
		case 2:
			wg.Go(func() { assert.PanicsWithValue(t, i, func() { _ = post(func(context.Context) error { panic(i) }) }) })
		case 3:
			wg.Go(func() {
				assert.ErrorIs(t, post(func(context.Context) error { cancel(); return nil }), context.Canceled)
			})
		case 4: // cancelled at any point, most often while it waits for a connection
			wg.Go(func() { assert.Error(t, post(func(ctx context.Context) error { <-ctx.Done(); return nil })) })
			wg.Go(cancel)
		}
	}
	wg.Wait()
	assert.ElementsMatch(t, want, committed(t, books))
}

func TestTenantsKeepToTheirOwnDatabases(t *testing.T) {
	a, b := open(t), open(t)
	inA, inB := request(t, a), request(t, b)
	err := a.Post(t.Context(), "a", func(ctx context.Context) error {
		require.NoError(t, inA.Note(ctx, "in a's transaction"))
		require.NoError(t, inB.Note(ctx, "on b's pool"))
		require.NoError(t, b.Post(ctx, "b", func(ctx context.Context) error { return a.Entries.Add(ctx, "back in a's transaction") }))

		n, err := a.Entries.Count(ctx)
		require.NoError(t, err)
		assert.Equal(t, 4, n)
		return errDeclined
	})
	assert.ErrorIs(t, err, errDeclined)
	assert.Empty(t, committed(t, a))
	assert.ElementsMatch(t, []string{"on b's pool", "b debit", "b credit"}, committed(t, b))
}

func TestAContextThatOutlivesItsTransactionReachesThePool(t *testing.T) {
	books := open(t)
	var leaked context.Context
	require.ErrorIs(t, books.Post(t.Context(), "a", func(ctx context.Context) error { leaked = ctx; return errDeclined }), errDeclined)
	require.NoError(t, request(t, books).Note(leaked, "late"))
	require.NoError(t, books.Entries.Add(leaked, "later"))
	assert.ElementsMatch(t, []string{"late", "later"}, committed(t, books))
}
