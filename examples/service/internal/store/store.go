// Package store keeps notes in SQLite.
package store

import (
	"context"
	"database/sql"
	"net/url"

	_ "modernc.org/sqlite" // registers the driver

	"github.com/knot/knot/examples/service/internal/config"
)

// Open returns the database. The file is created when it is first used.
func Open(cfg config.Config) (*sql.DB, error) {
	const options = "?_pragma=busy_timeout(5000)&_pragma=journal_mode(WAL)"
	db, err := sql.Open("sqlite", "file:"+url.PathEscape(cfg.DBPath)+options)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // SQLite has one writer, so the others may as well queue here
	return db, nil
}

// Migrate brings the schema up to date. It runs at every start.
func Migrate(ctx context.Context, db *sql.DB) error {
	_, err := db.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY, text TEXT NOT NULL)`)
	return err
}

// Notes is the table of notes.
type Notes struct{ db *sql.DB }

// NewNotes returns the notes in db, which must have been migrated.
func NewNotes(db *sql.DB) *Notes { return &Notes{db} }

// Add commits a note and returns its ID.
func (n *Notes) Add(ctx context.Context, text string) (int64, error) {
	result, err := n.db.ExecContext(ctx, `INSERT INTO notes (text) VALUES (?)`, text)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// Count returns the number of notes.
func (n *Notes) Count(ctx context.Context) (int, error) {
	var count int
	err := n.db.QueryRowContext(ctx, `SELECT count(*) FROM notes`).Scan(&count)
	return count, err
}
