package proxytest

import "context"

// Named is a Store that answers every Get with its own text.
type Named string

// Get returns n.
func (n Named) Get(context.Context, int) (string, error) { return string(n), nil }

// Len returns the length of n.
func (n Named) Len() int { return len(n) }

// Log does nothing.
func (Named) Log(context.Context, string, ...any) {}

// Reset does nothing.
func (Named) Reset() error { return nil }
