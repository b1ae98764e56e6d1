// Package api offers the notes over HTTP and gRPC.
package api

import "context"

// maxRequest is the most that either server reads of a request, in bytes.
const maxRequest = 64 << 10

// A Store keeps notes.
type Store interface {
	// Add returns once the note is committed, so the caller may acknowledge it.
	Add(ctx context.Context, text string) (id int64, err error)
}
