package envtest_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
)

// A witness is a test that hands on its failures, and whose end is up to its user.
type witness struct {
	testing.TB
	fatal, errors chan string
	ctx           context.Context
	cancel        context.CancelFunc
	cleanups      []func()
}

func newWitness(t *testing.T) *witness {
	w := &witness{TB: t, fatal: make(chan string, 10), errors: make(chan string, 10)}
	w.ctx, w.cancel = context.WithCancel(t.Context())
	t.Cleanup(w.end)
	return w
}

func (w *witness) Context() context.Context          { return w.ctx }
func (w *witness) Cleanup(f func())                  { w.cleanups = append(w.cleanups, f) }
func (w *witness) Fatalf(format string, args ...any) { w.fatal <- fmt.Sprintf(format, args...) }
func (w *witness) Errorf(format string, args ...any) { w.errors <- fmt.Sprintf(format, args...) }

// end does what package testing does when a test returns.
func (w *witness) end() {
	w.cancel()
	for _, cleanup := range slices.Backward(w.cleanups) {
		cleanup()
	}
	w.cleanups = nil
}
