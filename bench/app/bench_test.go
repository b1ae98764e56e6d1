package app

import (
	"context"
	"reflect"
	"testing"

	"github.com/samber/do/v2"
	"go.uber.org/dig"
	"go.uber.org/fx"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/bench/parts"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

var ctx = context.Background()

// Results go here so that they reach the heap, as they would in a service.
var (
	sink      any
	component *parts.C50
)

func must(tb testing.TB, err error) {
	if err != nil {
		tb.Fatal(err)
	}
}

// fields returns a pointer to each field of all.
func fields(all *parts.All) []any {
	v := reflect.ValueOf(all).Elem()
	pointers := make([]any, v.NumField())
	for i := range pointers {
		pointers[i] = v.Field(i).Addr().Interface()
	}
	return pointers
}

// filler returns a function that takes every component, and stores it in all.
func filler(all *parts.All) any {
	v := reflect.ValueOf(all).Elem()
	var params []reflect.Type
	for field := range v.Type().Fields() {
		params = append(params, field.Type)
	}
	return reflect.MakeFunc(reflect.FuncOf(params, nil, false), func(args []reflect.Value) []reflect.Value {
		for i, arg := range args {
			v.Field(i).Set(arg)
		}
		return nil
	}).Interface()
}

// builders returns each way to build the hundred components. parts.All has no
// generated wiring, so FixEnv must read it by reflection.
func builders(tb testing.TB) map[string]func() *parts.All {
	constructors := parts.Constructors()
	var byFx, byDig parts.All
	targets, fill := fields(&byFx), filler(&byDig)
	return map[string]func() *parts.All{
		"hand": parts.ByHand,
		"generated": func() *parts.All {
			app, _, err := NewApp(ctx)
			must(tb, err)
			return (*parts.All)(app)
		},
		"FixEnv": func() *parts.All {
			all, _, err := env.FixEnv[parts.All](ctx, env.Provide(constructors...))
			must(tb, err)
			return all
		},
		"fx": func() *parts.All {
			must(tb, fx.New(fx.NopLogger, fx.Provide(constructors...), fx.Populate(targets...)).Err())
			return &byFx
		},
		"dig": func() *parts.All {
			c := dig.New(dig.DeferAcyclicVerification())
			for _, constructor := range constructors {
				must(tb, c.Provide(constructor))
			}
			must(tb, c.Invoke(fill))
			return &byDig
		},
		"do": func() *parts.All {
			i := do.New()
			provideToDo(i)
			return invokeFromDo(i)
		},
	}
}

func TestAllBuildTheSameGraph(t *testing.T) {
	for name, build := range builders(t) {
		if !reflect.DeepEqual(parts.ByHand(), build()) {
			t.Errorf("%s builds another graph", name)
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, name := range []string{"hand", "generated", "FixEnv", "fx", "dig", "do"} {
		b.Run(name, func(b *testing.B) {
			build := builders(b)[name]
			for b.Loop() {
				sink = build()
			}
		})
	}
}

// lazyChild returns a function that builds a child environment, asks it for its
// lazy component and closes it.
func lazyChild(tb testing.TB, ctx context.Context, app *App) func() {
	return func() {
		r, life, err := NewLazyRequest(ctx, app)
		must(tb, err)
		_, err = r.Page.Get(ctx)
		must(tb, err)
		must(tb, life.Close(ctx))
	}
}

func BenchmarkChild(b *testing.B) {
	app, _, err := NewApp(ctx)
	must(b, err)
	small, _, err := NewSmall(ctx)
	must(b, err)
	b.Run("hand", func(b *testing.B) {
		for b.Loop() {
			r := &Request{App: app}
			r.Session = NewSession(app.C0)
			r.User = NewUser(r.Session)
			r.Cart = NewCart(r.User)
			r.Prices = NewPrices(r.Cart)
			r.Page = NewPage(r.Prices)
			sink = r
		}
	})
	b.Run("large", func(b *testing.B) {
		for b.Loop() {
			_, life, err := NewRequest(ctx, app)
			must(b, err)
			must(b, life.Close(ctx))
		}
	})
	b.Run("lazy", func(b *testing.B) {
		for work := lazyChild(b, ctx, app); b.Loop(); {
			work()
		}
	})
	b.Run("lazy-cancellable", func(b *testing.B) {
		for work := lazyChild(b, b.Context(), app); b.Loop(); {
			work()
		}
	})
	b.Run("closers", func(b *testing.B) {
		for ctx := b.Context(); b.Loop(); {
			_, life, err := NewJob(ctx, app)
			must(b, err)
			must(b, life.Close(ctx))
		}
	})
	b.Run("small", func(b *testing.B) {
		for b.Loop() {
			_, life, err := NewSmallRequest(ctx, small)
			must(b, err)
			must(b, life.Close(ctx))
		}
	})
}

func BenchmarkGet(b *testing.B) {
	b.Run("dep", func(b *testing.B) {
		app, _, err := NewApp(ctx)
		must(b, err)
		for b.Loop() {
			component = dep.Get[*parts.C50](app)
		}
	})
	b.Run("do", func(b *testing.B) {
		i := do.New()
		provideToDo(i)
		invokeFromDo(i)
		var err error
		for b.Loop() {
			component, err = do.Invoke[*parts.C50](i)
		}
		must(b, err)
	})
}

// calling is not inlined, so that no call through a is made direct.
//
//go:noinline
func calling(a Adder) func(*testing.B) {
	return func(b *testing.B) {
		sum := 0
		for b.Loop() {
			sum, _ = a.Add(ctx, sum, 1)
		}
		if sum != b.N {
			b.Fatalf("%d calls added up to %d", b.N, sum)
		}
	}
}

func pass(_ advice.Method, next advice.Handler) advice.Handler {
	return func(ctx context.Context, call advice.Call) error { return next(ctx, call) }
}

func BenchmarkCall(b *testing.B) {
	b.Run("direct", calling(NewAdder()))

	calls, _, err := NewCalls(ctx)
	must(b, err)
	b.Run("standin", calling(calls.Adder))

	b.Run("advised", calling(advice.Wrap(NewAdder(), pass, pass, pass, pass, pass)))

	b.Run("MakeFunc", func(b *testing.B) {
		target := reflect.ValueOf(NewAdder().Add)
		add := reflect.MakeFunc(target.Type(), target.Call).Interface().(func(context.Context, int, int) (int, error))
		sum := 0
		for b.Loop() {
			sum, _ = add(ctx, sum, 1)
		}
	})
}
