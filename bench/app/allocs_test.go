package app

import (
	"context"
	"runtime"
	"testing"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/bench/parts"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

// child returns a function that builds a child environment and closes it.
func child[P, E any](t *testing.T, ctx context.Context, build func(context.Context, P, ...env.Option) (E, *env.Lifecycle, error), parent P) func() {
	return func() {
		_, life, err := build(ctx, parent)
		must(t, err)
		must(t, life.Close(ctx))
	}
}

func TestAllocations(t *testing.T) {
	app, _, err := NewApp(ctx)
	must(t, err)
	calls, _, err := NewCalls(ctx)
	must(t, err)
	advised := advice.Wrap(NewAdder(), pass, pass, pass, pass, pass)

	for _, c := range []struct {
		name               string
		constructors, knot float64
		work               func()
	}{
		{"NewApp", 100, 1, func() { sink, _, _ = NewApp(ctx) }},
		{"child", 5, 1, child(t, ctx, NewRequest, app)},
		{"child, with a context that can end", 5, 1, child(t, t.Context(), NewRequest, app)},
		// The builder, the parts that a plain child does without, and the handle.
		{"lazy child", 5, 4, lazyChild(t, ctx, app)},
		// Get takes a goroutine and a channel, so that it can give up.
		{"lazy child, with a context that can end", 5, 6, lazyChild(t, t.Context(), app)},
		// Its own children must be able to find it, which takes a weak pointer and a copy of the struct.
		{"child with closers", 5, 3, child(t, ctx, NewJob, app)},
		// Closing takes a goroutine and a channel, so that Close can give up.
		{"child with closers, with a context that can end", 5, 5, child(t, t.Context(), NewJob, app)},
		{"dep.Get", 0, 0, func() { component = dep.Get[*parts.C50](app) }},
		{"five advice", 0, 0, func() { _, _ = advised.Add(ctx, 1000, 1000) }},
		{"stand-in", 0, 0, func() { _, _ = calls.Adder.Add(ctx, 1000, 1000) }},
	} {
		if got := testing.AllocsPerRun(200, c.work) - c.constructors; got != c.knot {
			t.Errorf("%s: %v allocations beyond the constructors', want %v", c.name, got, c.knot)
		}
	}
}

// bytesPerRun returns the fewest bytes that were allocated during a call of f.
func bytesPerRun(f func()) uint64 {
	least := ^uint64(0)
	var before, after runtime.MemStats
	for range 20 {
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	return least
}

func TestChildPaysNothingForItsParentsComponents(t *testing.T) {
	app, _, err := NewApp(ctx)
	must(t, err)
	small, _, err := NewSmall(ctx)
	must(t, err)
	under100, under1 := bytesPerRun(child(t, ctx, NewRequest, app)), bytesPerRun(child(t, ctx, NewSmallRequest, small))
	if under100 != under1 {
		t.Errorf("%d bytes under a parent of 100 components, %d under a parent of 1", under100, under1)
	}
}
