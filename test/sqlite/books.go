// Package sqlite tests transactions against a real database.
package sqlite

//go:generate go tool depgen

import (
	"context"
	"database/sql"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/sqltx"
)

// Querier is what a pool and a transaction have in common.
type Querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// Books is an environment with one database.
//
//dep:env
type Books struct {
	DB      *sql.DB       `dep:"input"`
	Q       Querier       `dep:"from=DB,local"`
	Tx      advice.Advice `dep:"new=newTx"`
	Entries Entries       `dep:"new=newEntries,advise=Tx"`
	Post    Post          `dep:"new=newPost,advise=Tx"`
}

func newTx(db *sql.DB) advice.Advice { return sqltx.Advice[Querier](db, nil) }

// Entries is a repository.
type Entries interface {
	Add(ctx context.Context, name string) error
	Count(ctx context.Context) (int, error)
}

type entries struct{ q Querier }

func newEntries(q Querier) Entries { return entries{q} }

func (e entries) Add(ctx context.Context, name string) error {
	_, err := e.q.ExecContext(ctx, `INSERT INTO entries (name) VALUES (?)`, name)
	return err
}

func (e entries) Count(ctx context.Context) (n int, err error) {
	err = e.q.QueryRowContext(ctx, `SELECT count(*) FROM entries`).Scan(&n)
	return n, err
}

// Post adds two entries, and calls then before their transaction ends.
type Post func(ctx context.Context, name string, then func(context.Context) error) error

func newPost(e Entries) Post {
	return func(ctx context.Context, name string, then func(context.Context) error) error {
		for _, side := range []string{" debit", " credit"} {
			if err := e.Add(ctx, name+side); err != nil {
				return err
			}
		}
		return then(ctx)
	}
}

// Request is a child of Books, and so shares its transactions.
//
//dep:env
type Request struct {
	*Books `dep:"input"`
	Note   Note `dep:"new=newNote"`
}

// Note adds an entry, with no advice of its own.
type Note func(ctx context.Context, name string) error

func newNote(q Querier) Note { return entries{q}.Add }
