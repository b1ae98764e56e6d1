package sqltx_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/test/support/proxytest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type querier = proxytest.Querier

// A script is a driver that prints each statement, and fails the first one that
// has an entry in failures. Package test/sqlite uses a real database.
type script struct {
	driver.Conn
	out      io.Writer
	failures map[string]error
}

func (s script) do(statement string) error {
	fmt.Fprintln(s.out, statement)
	defer delete(s.failures, statement)
	return s.failures[statement]
}

func (s script) Connect(context.Context) (driver.Conn, error) { return s, nil }
func (script) Driver() driver.Driver                          { return nil }
func (script) Close() error                                   { return nil }
func (s script) Begin() (driver.Tx, error)                    { return s, s.do("BEGIN") }
func (s script) Commit() error                                { return s.do("COMMIT") }
func (s script) Rollback() error                              { return s.do("ROLLBACK") }

func (s script) ExecContext(_ context.Context, query string, _ []driver.NamedValue) (driver.Result, error) {
	return driver.ResultNoRows, s.do(query)
}

func TestOutcomes(t *testing.T) {
	errBroken := errors.New("broken")
	tests := map[string]struct {
		failures         map[string]error
		cancel           bool
		statements, want string
	}{
		"success":        {nil, false, "BEGIN INSERT COMMIT", "<nil>"},
		"call fails":     {map[string]error{"INSERT": errBroken}, false, "BEGIN INSERT ROLLBACK", "broken"},
		"cancelled":      {nil, true, "BEGIN INSERT ROLLBACK", "commit transaction: context canceled"},
		"begin fails":    {map[string]error{"BEGIN": errBroken}, false, "BEGIN", "begin transaction: broken"},
		"bad connection": {map[string]error{"BEGIN": driver.ErrBadConn}, false, "BEGIN BEGIN INSERT COMMIT", "<nil>"},
		"commit fails":   {map[string]error{"COMMIT": errBroken}, false, "BEGIN INSERT COMMIT", "commit transaction: broken"},
		"rollback fails": {map[string]error{"INSERT": errBroken, "ROLLBACK": io.EOF}, false, "BEGIN INSERT ROLLBACK", "broken\nroll back transaction: EOF"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			db := sql.OpenDB(script{out: &out, failures: tt.failures})
			defer func() { assert.NoError(t, db.Close()) }()
			q := proxy.Local(reflect.TypeFor[querier](), reflect.ValueOf(db), nil).Interface().(querier)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()

			err := advice.Wrap(func(ctx context.Context) error {
				_, err := q.ExecContext(ctx, "INSERT")
				if tt.cancel {
					cancel()
				}
				return err
			}, sqltx.Advice[querier](db, nil))(ctx)
			assert.Equal(t, tt.want, fmt.Sprint(err))
			assert.Equal(t, strings.Fields(tt.statements), strings.Fields(out.String()))
		})
	}
}

func refusal(a advice.Advice) (err error) {
	defer func() { err, _ = recover().(error) }()
	advice.Wrap(func(context.Context) error { return nil }, a)
	return nil
}

func TestRefusals(t *testing.T) {
	db := new(sql.DB)
	assert.ErrorContains(t, refusal(sqltx.Advice[querier](nil, nil)), "the *sql.DB is nil")
	for _, a := range []advice.Advice{sqltx.Advice[io.Closer](db, nil), sqltx.Advice[*sql.Tx](db, nil), sqltx.Advice[any](db, nil)} {
		assert.ErrorContains(t, refusal(a), "is not an interface of methods that *sql.Tx implements")
	}

	type everything interface {
		driver.Tx
		querier
		Exec(string, ...any) (sql.Result, error)
		Prepare(string) (*sql.Stmt, error)
		Query(string, ...any) (*sql.Rows, error)
		QueryRow(string, ...any) *sql.Row
		Stmt(*sql.Stmt) *sql.Stmt
	}
	// If a new Go adds such a method to *sql.Tx, this fails until it is listed.
	var escaping []string
	tx := reflect.TypeFor[*sql.Tx]()
	for i := range tx.NumMethod() {
		m := tx.Method(i)
		if m.Type.NumIn() < 2 || m.Type.In(1) != reflect.TypeFor[context.Context]() {
			escaping = append(escaping, m.Name)
		}
	}
	assert.ErrorContains(t, refusal(sqltx.Advice[everything](db, nil)), "would escape the transaction: remove "+strings.Join(escaping, ", "))
}
