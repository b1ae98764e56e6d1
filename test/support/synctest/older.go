//go:build !go1.25

package synctest

import "testing"

// Test skips the test, which cannot run without a fake clock.
func Test(t *testing.T, _ func(*testing.T)) { t.Skip("testing/synctest needs Go 1.25") }

// Wait is only called under Test.
func Wait() { panic("synctest.Wait outside a test") }
