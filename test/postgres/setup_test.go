package postgres

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/lib/pq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	errBusy  = errors.New("busy")
	retryAll = advice.Retry(advice.RetryPolicy{Delay: time.Millisecond, If: func(error) bool { return true }})
)

// A rig is the service on one driver, with a schema of its own. Its connections go
// through a relay.
type rig struct {
	Service
	t     *testing.T
	query Query
	relay *relay
	// direct reaches the schema without the relay, or the driver under test.
	direct *sql.DB
	schema string
	held   func() int // the connections in use
}

// eachDriver runs test on each driver, with a pool of the given size.
func eachDriver(t *testing.T, savepoints Savepoints, size int, test func(*testing.T, *rig)) {
	for _, driver := range drivers {
		t.Run(driver, func(t *testing.T) { test(t, newRig(t, driver, savepoints, size)) })
	}
}

var (
	drivers = []string{"pgx", "postgres", "pgxpool"}
	schemas atomic.Int32
)

// serverAddr returns the address of the server, and skips the test if there is none.
func serverAddr(t testing.TB) string {
	addr := os.Getenv("KNOT_PGADDR")
	if addr == "" {
		t.Skip("this needs a server: use test/postgres/run")
	}
	return addr
}

func newRig(t *testing.T, driver string, savepoints Savepoints, size int) *rig {
	server := serverAddr(t)
	r := &rig{t: t, relay: newRelay(t, server), schema: fmt.Sprint("test", schemas.Add(1))}
	url := func(addr, name string) string {
		return "postgres://postgres@" + addr + "/postgres?sslmode=disable&search_path=" + r.schema + "&application_name=" + name
	}
	r.direct = openDB(t, "pgx", url(server, "direct"))
	r.direct.SetMaxIdleConns(0) // none is lost in a restart
	r.exec("create schema " + r.schema + "; create table notes (text text)")

	if driver == "pgxpool" {
		pool, err := pgxpool.New(context.Background(), fmt.Sprint(url(r.relay.addr, r.schema), "&pool_max_conns=", size))
		require.NoError(t, err)
		t.Cleanup(pool.Close)
		app := envtest.New[Pgx](t, env.Value(savepoints), env.Value(pool))
		r.Service, r.query = app.Service, app.Query
		r.held = func() int { return int(pool.Stat().AcquiredConns()) }
	} else {
		db := openDB(t, driver, url(r.relay.addr, r.schema))
		db.SetMaxOpenConns(size)
		db.SetMaxIdleConns(size)
		app := envtest.New[SQL](t, env.Value(savepoints), env.Value(db))
		r.Service, r.query = app.Service, app.Query
		r.held = func() int { return db.Stats().InUse }
	}
	t.Cleanup(r.checkNothingIsHeld)
	return r
}

func openDB(t *testing.T, driver, url string) *sql.DB {
	db, err := sql.Open(driver, url)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

// checkNothingIsHeld asks the pool and the server. Both close a broken connection
// in the background.
func (r *rig) checkNothingIsHeld() {
	assert.EventuallyWithT(r.t, func(c *assert.CollectT) {
		assert.Zero(c, r.held(), "connections are still in use")
		var open int
		assert.NoError(c, r.direct.QueryRow("select count(*) from pg_stat_activity where application_name = $1 and state <> 'idle'", r.schema).Scan(&open))
		assert.Zero(c, open, "transactions are still open")
	}, time.Minute, 10*time.Millisecond)
}

func (r *rig) exec(statements string) {
	_, err := r.direct.Exec(statements)
	require.NoError(r.t, err)
}

// notes returns the notes that are committed, in the order of the alphabet.
func (r *rig) notes() (all string) {
	require.NoError(r.t, r.direct.QueryRow("select coalesce(string_agg(text, ' ' order by text), '') from notes").Scan(&all))
	return all
}

// write returns a body that writes a note and then returns outcome.
func (r *rig) write(note string, outcome error) func(context.Context) error {
	return func(ctx context.Context) error {
		if _, err := r.query(ctx, "insert into notes values ($1) returning 1", note); err != nil {
			return err
		}
		return outcome
	}
}

// killSessions ends the service's sessions on the server, and waits for that.
func (r *rig) killSessions() {
	r.exec("select pg_terminate_backend(pid, 60000) from pg_stat_activity where application_name = '" + r.schema + "'")
}
