// Package journal keeps a file of when the service was up. It is buffered, as an
// exporter of metrics would be, so its last lines are lost unless it is closed.
package journal

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/knot/knot/examples/service/internal/config"
)

// A Journal is safe for concurrent use.
type Journal struct {
	mu   sync.Mutex // guards the fields below
	file *os.File
	buf  *bufio.Writer
}

// Open opens the journal for appending.
func Open(cfg config.Config) (*Journal, error) {
	file, err := os.OpenFile(cfg.JournalPath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	return &Journal{file: file, buf: bufio.NewWriter(file)}, nil
}

// Record adds a line. If that fails, Close returns the error.
func (j *Journal) Record(event string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	fmt.Fprintln(j.buf, time.Now().UTC().Format(time.RFC3339), event)
}

// Close writes out what is buffered and closes the file.
func (j *Journal) Close() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	return errors.Join(j.buf.Flush(), j.file.Close())
}
