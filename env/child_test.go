package env_test

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
)

func TestChildrenLeaveNothingInTheirParent(t *testing.T) {
	type Parent struct{ A *resA }
	type child struct {
		*Parent `dep:"input"`
		B       *resB
	}
	var j journal
	parent, life := fix[Parent](t, env.Provide(j.a))

	children := make([]weak.Pointer[resB], 100)
	var wg sync.WaitGroup
	for i := range children {
		wg.Go(func() {
			var own journal
			c, life, err := env.FixEnv[child](t.Context(), env.Value(parent), env.Provide(func(*resA) *resB { return own.b() }))
			if assert.NoError(t, err) {
				children[i] = weak.Make(c.B)
				assert.NoError(t, life.Close(t.Context()))
				assert.Equal(t, []string{"open b", "close b"}, own.all())
			}
		})
	}
	wg.Wait()

	runtime.GC()
	for _, b := range children {
		require.Nil(t, b.Value())
	}
	require.Equal(t, []string{"open a"}, j.all())
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"open a", "close a"}, j.all())
}

// With both, a transaction of one would take in the other's writes.
func TestChildAndParentCannotShareALocalType(t *testing.T) {
	type send func(context.Context)
	type Parent struct {
		Shared send `dep:"local"`
	}
	type child struct {
		*Parent `dep:"input"`
		Own     send `dep:"input,local"`
	}
	_, _, err := env.FixEnv[child](t.Context(), env.Value(&Parent{}), env.Value[send](func(context.Context) {}))
	require.ErrorContains(t, err, "child.Own: two local fields have type env_test.send")
}
