// Package store keeps the names of users. It knows nothing of knot.
package store

import (
	"context"
	"fmt"

	"github.com/google/wire"
)

// Set provides a *DB.
var Set = wire.NewSet(Open)

// A DSN says which database to open.
type DSN string

// A DB stands for a real database.
type DB struct{ names map[int]string }

// Open returns the database and the function that closes it.
func Open(dsn DSN) (*DB, func(), error) {
	if dsn != "memory" {
		return nil, nil, fmt.Errorf("no database at %q", dsn)
	}
	fmt.Println("opened", dsn)
	return &DB{map[int]string{1: "Ada"}}, func() { fmt.Println("closed", dsn) }, nil
}

// Name returns the name of a user.
func (db *DB) Name(_ context.Context, id int) (string, error) {
	name, ok := db.names[id]
	if !ok {
		return "", fmt.Errorf("no user %d", id)
	}
	return name, nil
}
