// The race detector takes half a minute over a million goroutines, and this
// test is about size; TestKeyedUnderContention is the one about races.

//go:build !race

package env_test

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
)

func TestKeyedHoldsHalfAMillionKeys(t *testing.T) {
	keys := 500_000
	if testing.Short() {
		keys = 10_000
	}
	var closes atomic.Int64
	closeOne := func(context.Context) error { closes.Add(1); return nil }
	k := env.NewKeyed(func(_ context.Context, key int) (int, func(context.Context) error, error) { return -key, closeOne, nil })
	for key := range keys {
		v, release, err := k.Acquire(t.Context(), key)
		if err != nil || v != -key {
			t.Fatalf("Acquire(%d) = %d, %v", key, v, err)
		}
		release()
	}
	assert.Equal(t, keys, k.Len())
	require.NoError(t, k.Close(t.Context()))
	assert.EqualValues(t, keys, closes.Load())
}
