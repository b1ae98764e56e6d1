package proxy_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/scope"
)

type users struct{ name string }

func (u *users) Get(context.Context, int) (string, error) { return u.name, nil }
func (*users) Len() int                                   { return 0 }
func (*users) Log(context.Context, string, ...any)        {}
func (*users) Reset() error                               { return nil }

type path struct {
	name   string
	store  store
	ctx    context.Context
	allocs float64
}

// paths returns the ways in which a call of Get can reach a component.
func paths() []path {
	ctx := context.Background()
	var raw store = &users{"ada"}
	tied, _ := standIn(func() (store, error) { return raw, nil })
	tied.Len()
	inPlace := func(_ advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			*advice.Arg[int](call, 0)++
			*advice.Result[string](call, 0) = ""
			return next(ctx, call)
		}
	}
	return []path{
		{"direct", raw, ctx, 0},
		{"stand-in", tied, ctx, 0},
		{"unadvised method", advice.Wrap(raw, advice.When(advice.Match("Len"), pass)), ctx, 0},
		{"local", local(raw), ctx, 0},
		{"local swapped", local(raw), scope.With(ctx, raw), 0},
		{"five advice", advice.Wrap(raw, pass, pass, pass, pass, pass), ctx, 0},
		{"Arg and Result", advice.Wrap(raw, advice.When(advice.Match("Get"), inPlace)), ctx, 1},
	}
}

func TestAllocations(t *testing.T) {
	for _, p := range paths() {
		assert.Equal(t, p.allocs, testing.AllocsPerRun(100, func() { _, _ = p.store.Get(p.ctx, 1000) }), p.name)
	}
	var v any = &users{}
	assert.Zero(t, testing.AllocsPerRun(100, func() { proxy.Unwrap(v) }))
}

// BenchmarkCall has two yardsticks: direct for a stand-in, and MakeFunc for advice.
func BenchmarkCall(b *testing.B) {
	for _, p := range paths() {
		b.Run(p.name, func(b *testing.B) {
			b.ReportAllocs()
			for range b.N {
				_, _ = p.store.Get(p.ctx, 1000)
			}
		})
	}
	b.Run("one MakeFunc", func(b *testing.B) {
		ctx, fn := context.Background(), reflect.ValueOf((&users{"ada"}).Get)
		get := reflect.MakeFunc(fn.Type(), fn.Call).Interface().(func(context.Context, int) (string, error))
		b.ReportAllocs()
		for range b.N {
			_, _ = get(ctx, 1000)
		}
	})
}
