// Package proxytest holds callable types with generated proxies, for the tests
// of the packages that drive proxies. A test in package proxygen keeps
// proxies_gen.go up to date.
package proxytest

import (
	"context"
	"database/sql"
)

// Store has a method of each shape that proxies treat differently.
type Store interface {
	Get(ctx context.Context, id int) (name string, err error)
	Len() int
	Log(ctx context.Context, format string, args ...any)
	Reset() error
}

// Greet is a func with a generated proxy.
type Greet func(ctx context.Context, name string) (string, error)

// Record is a record with a generated proxy.
type Record struct {
	Get func(ctx context.Context, id int) (name string, err error)
	Len func() int
}

// Querier is a part of what *sql.DB and *sql.Tx have in common.
type Querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}
