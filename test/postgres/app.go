// Package postgres tests transactions against a real PostgreSQL, through pgx's
// database/sql driver, lib/pq and pgxpool. The script run starts the server.
package postgres

//go:generate go tool depgen

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/pgxtx"
	"github.com/knot/knot/advice/sqltx"
)

// Savepoints chooses Nested over Advice.
type Savepoints bool

// Query runs a statement that gives one number.
type Query func(ctx context.Context, statement string, args ...any) (int, error)

// Work runs body as one transactional call.
type Work func(ctx context.Context, body func(context.Context) error) error

// Count returns the number of notes, and is cached.
type Count func(ctx context.Context) (int, error)

// Service is what the two environments have in common.
type Service struct {
	Cache advice.Advice `dep:"new=newCache"`
	Work  Work          `dep:"advise=Tx"`
	Count Count         `dep:"advise=Cache"`
}

func newCache() advice.Advice { return advice.Cache(advice.CachePolicy{}) }

// NewWork returns a Work that only calls its body.
func NewWork() Work {
	return func(ctx context.Context, body func(context.Context) error) error { return body(ctx) }
}

// NewCount returns a Count that asks the database.
func NewCount(query Query) Count {
	return func(ctx context.Context) (int, error) { return query(ctx, "select count(*) from notes") }
}

// SQLQuerier is what a *sql.DB and a *sql.Tx have in common.
type SQLQuerier interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// SQL is the service on database/sql.
//
//dep:env
type SQL struct {
	Savepoints Savepoints    `dep:"input"`
	DB         *sql.DB       `dep:"input"`
	Q          SQLQuerier    `dep:"from=DB,local"`
	Tx         advice.Advice `dep:"new=newSQLTx"`
	Query      Query         `dep:"new=newSQLQuery"`
	Service
}

func newSQLTx(savepoints Savepoints, db *sql.DB) advice.Advice {
	opts := &sql.TxOptions{Isolation: sql.LevelSerializable}
	if savepoints {
		return sqltx.Nested[SQLQuerier](db, opts)
	}
	return sqltx.Advice[SQLQuerier](db, opts)
}

func newSQLQuery(q SQLQuerier) Query {
	return func(ctx context.Context, statement string, args ...any) (n int, err error) {
		err = q.QueryRowContext(ctx, statement, args...).Scan(&n)
		return n, err
	}
}

// PgxQuerier is what a *pgxpool.Pool and a pgx.Tx have in common.
type PgxQuerier interface {
	QueryRow(ctx context.Context, query string, args ...any) pgx.Row
}

// Pgx is the service on pgxpool.
//
//dep:env
type Pgx struct {
	Savepoints Savepoints    `dep:"input"`
	Pool       *pgxpool.Pool `dep:"input"`
	Q          PgxQuerier    `dep:"from=Pool,local"`
	Tx         advice.Advice `dep:"new=newPgxTx"`
	Query      Query         `dep:"new=newPgxQuery"`
	Service
}

func newPgxTx(savepoints Savepoints, pool *pgxpool.Pool) advice.Advice {
	opts := pgx.TxOptions{IsoLevel: pgx.Serializable}
	if savepoints {
		return pgxtx.Nested[PgxQuerier](pool, opts)
	}
	return pgxtx.Advice[PgxQuerier](pool, opts)
}

func newPgxQuery(q PgxQuerier) Query {
	return func(ctx context.Context, statement string, args ...any) (n int, err error) {
		err = q.QueryRow(ctx, statement, args...).Scan(&n)
		return n, err
	}
}
