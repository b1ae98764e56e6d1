package env_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

// A Cache beneath a loan asks what its component depends on, in every new child.
func TestFindingAChildsDependenciesCostsTheSameUnderAnyParent(t *testing.T) {
	type (
		Conn   func(context.Context)
		Repo   func()
		Count  func(context.Context) int
		Parent struct {
			Conn Conn `dep:"local"`
			Repo Repo
		}
		Child struct {
			*Parent `dep:"input"`
			Count   Count
		}
	)
	lease := advice.Lease(func(context.Context) (Conn, func(error) error, error) { return nil, nil, nil })

	allocations := func(depth int) float64 {
		// Repo leads to Conn through a chain of hidden components.
		providers, last := []any{func() Conn { return func(context.Context) {} }}, reflect.TypeFor[Conn]()
		provide := func(next reflect.Type) {
			signature := reflect.FuncOf([]reflect.Type{last}, []reflect.Type{next}, false)
			result := []reflect.Value{reflect.Zero(next)}
			if next.Kind() == reflect.Func {
				result[0] = reflect.ValueOf(Repo(func() {}))
			}
			providers, last = append(providers, reflect.MakeFunc(signature, func([]reflect.Value) []reflect.Value { return result }).Interface()), next
		}
		for i := range depth {
			provide(reflect.ArrayOf(1+i, reflect.TypeFor[func()]()))
		}
		provide(reflect.TypeFor[Repo]())
		parent := envtest.New[Parent](t, env.Provide(providers...))

		calls := 0
		request := advice.Wrap(func(ctx context.Context) {
			child, life, err := env.FixEnv[Child](ctx, env.Value(parent), env.Advise[Count](advice.Cache(advice.CachePolicy{})),
				env.Provide(func(Repo) Count { return func(context.Context) int { calls++; return calls } }))
			require.NoError(t, err)
			assert.NotEqual(t, child.Count(ctx), child.Count(ctx), "it depends on the loan")
			require.NoError(t, life.Close(ctx))
		}, lease)
		return testing.AllocsPerRun(20, func() { request(t.Context()) })
	}
	// Under the race detector, pools drop some of what they are given.
	assert.InDelta(t, allocations(1), allocations(500), 5)
}
