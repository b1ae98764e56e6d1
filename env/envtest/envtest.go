// Package envtest builds environments in tests.
package envtest

import (
	"context"
	"testing"
	"time"

	"github.com/knot/knot/env"
)

// closeTimeout turns a cleanup that hangs into a failure that names it.
const closeTimeout = 30 * time.Second

// New builds E with [env.FixEnv] and closes it when the test ends. An error from
// the build is fatal, and one from closing fails the test.
func New[E any](t testing.TB, opts ...env.Option) *E {
	t.Helper()
	e, life, err := env.FixEnv[E](t.Context(), opts...)
	if err != nil {
		t.Fatalf("envtest: %v", err)
		return nil
	}
	t.Cleanup(func() {
		t.Helper()
		// The test's own context has ended by now.
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		if err := life.Close(ctx); err != nil {
			t.Errorf("envtest: %v", err)
		}
	})
	return e
}
