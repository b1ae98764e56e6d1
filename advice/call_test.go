package advice_test

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/proxytest"
)

// Such advice ought to use Clone, but programs rely on what it does without.
func TestKeptCallHoldsItsOwnValues(t *testing.T) {
	var kept []advice.Call
	hello := advice.Wrap[greet](echo, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		kept = append(kept, call)
		return next(ctx, call)
	}))
	names := []string{"ada", "bob", "eve"}
	for _, name := range names {
		_, _ = hello(t.Context(), name)
	}
	for i, name := range names {
		assert.Equal(t, []any{name}, kept[i].Args())
		assert.Equal(t, []any{name}, kept[i].Results())
	}
}

func TestCallGoesOnAfterItsHandler(t *testing.T) {
	var wg sync.WaitGroup
	returned, logged := make(chan struct{}), make(chan string, 3)
	fake := &proxytest.FakeStore{LogFunc: func(_ context.Context, format string, _ ...any) { logged <- format }}
	later := advice.Wrap[store](fake, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		wg.Go(func() {
			<-returned
			assert.NoError(t, next(ctx, call))
		})
		return nil
	}))
	names := []string{"ada", "bob", "eve"}
	for _, name := range names {
		later.Log(t.Context(), name)
	}
	close(returned)
	wg.Wait()
	assert.ElementsMatch(t, names, []string{<-logged, <-logged, <-logged})
}
