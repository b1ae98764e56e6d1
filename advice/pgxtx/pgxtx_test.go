package pgxtx_test

import (
	"context"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/pgxtx"
)

// The transactions themselves are tested on a real server, in test/postgres.

type querier interface {
	Exec(context.Context, string, ...any) (pgconn.CommandTag, error)
	Begin(context.Context) (pgx.Tx, error)
}

func refusal(a advice.Advice) (err error) {
	defer func() { err, _ = recover().(error) }()
	advice.Wrap(func(context.Context) error { return nil }, a)
	return nil
}

func TestRefusals(t *testing.T) {
	pool, opts := new(pgxpool.Pool), pgx.TxOptions{}
	if err := refusal(pgxtx.Advice[querier](pool, opts)); err != nil {
		t.Error(err)
	}

	// If pgx adds such a method to Tx, this fails until it is listed.
	var escaping []string
	for m := range reflect.TypeFor[pgx.Tx]().Methods() {
		hasContext := m.Type.NumIn() > 0 && m.Type.In(0) == reflect.TypeFor[context.Context]()
		if !hasContext || m.Name == "Commit" || m.Name == "Rollback" {
			escaping = append(escaping, m.Name)
		}
	}
	for want, a := range map[string]advice.Advice{
		"the *pgxpool.Pool is nil":                            pgxtx.Nested[querier](nil, opts),
		"io.Closer is not an interface of methods":            pgxtx.Advice[io.Closer](pool, opts),
		"*pgxpool.Pool is not an interface of methods":        pgxtx.Advice[*pgxpool.Pool](pool, opts),
		"interface {} is not an interface of methods":         pgxtx.Advice[any](pool, opts),
		"transaction: remove " + strings.Join(escaping, ", "): pgxtx.Nested[pgx.Tx](pool, opts),
	} {
		if err := refusal(a); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
