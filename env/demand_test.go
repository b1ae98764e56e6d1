package env_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/synctest"
	"github.com/knot/knot/test/support/waitgroup"
)

type (
	egg func() error
	hen func()
)

func TestConstructorsThatCallEachOther(t *testing.T) {
	type farm struct {
		A   *resA
		Egg egg
		Hen hen
	}
	for _, parallel := range []int{1, 4} {
		t.Run(fmt.Sprint(parallel), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var j journal
				// Under Parallel both have started before either calls.
				err := failure[farm](t, env.Parallel(parallel), env.Provide(j.a,
					func(h hen) egg { time.Sleep(time.Second); h(); return nil },
					func(e egg) hen { time.Sleep(time.Second); _ = e(); return func() {} }))
				var cycle *env.CycleError
				require.ErrorAs(t, err, &cycle)
				require.Len(t, cycle.Path, 3)
				require.ElementsMatch(t, []string{"Egg", "Hen"}, cycle.Path[:2])
				require.Equal(t, []string{"open a", "close a"}, j.all())
			})
		})
	}
}

type coop struct {
	A   *resA
	Egg egg
}

func TestGoroutineOfAConstructorWaitsForAStandIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		result := make(chan error)
		fix[coop](t, env.Provide(
			func(e egg) *resA {
				go func() { result <- e() }()
				time.Sleep(time.Second)
				return j.a()
			},
			func(*resA) egg { return func() error { return errBoom } }))
		require.Same(t, errBoom, <-result)
	})
}

func TestThatWaitEndsWithTheBuildsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, _, err := env.FixEnv[coop](ctx, env.Provide(
			func(e egg) (*resA, error) {
				result := make(chan error)
				go func() { result <- e() }()
				return nil, <-result
			},
			func(*resA) egg { return nil }))
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorContains(t, err, "coop.Egg")
	})
}

func TestLazyBuildIsTriedAgain(t *testing.T) {
	type app struct {
		Egg egg `dep:"lazy"`
		Hen hen `dep:"lazy"`
	}
	attempts := 0
	e, life := fix[app](t, env.Provide(
		func(ctx context.Context) (egg, error) {
			if attempts++; attempts == 1 {
				return nil, errBoom
			}
			return ctx.Err, nil
		},
		func() (hen, error) { return nil, errBoom }))
	require.Zero(t, attempts)
	require.ErrorIs(t, e.Egg(), errBoom)
	require.NoError(t, e.Egg())
	require.NoError(t, e.Egg())
	require.Equal(t, 2, attempts)
	func() {
		defer func() { require.ErrorIs(t, recover().(error), errBoom) }()
		e.Hen()
	}()
	require.NoError(t, life.Close(t.Context()))
	require.ErrorIs(t, e.Egg(), env.ErrClosed)
}

type lazies struct {
	A dep.Lazy[*resA]
	B dep.Lazy[*resB]
	C dep.Lazy[*resC]
}

func TestLazyBuildOutlivesItsCaller(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		e, _ := fix[lazies](t, j.chain(), env.Override(func(ctx context.Context) (*resA, error) {
			time.Sleep(time.Minute)
			return j.a(), ctx.Err()
		}))
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := e.A.Get(ctx)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		_, err = e.B.Get(t.Context())
		require.NoError(t, err)
		require.Equal(t, []string{"open a", "open b"}, j.all())
	})
}

// bothContexts runs test with a context that can end, for which Get builds on
// another goroutine, and with one that cannot.
func bothContexts(t *testing.T, test func(*testing.T, context.Context)) {
	inBubble(t, "can end", func(t *testing.T, _ *journal) { test(t, t.Context()) })
	inBubble(t, "cannot end", func(t *testing.T, _ *journal) { test(t, context.Background()) })
}

func TestCycleThatThePlanCannotSee(t *testing.T) {
	bothContexts(t, func(t *testing.T, ctx context.Context) {
		var j journal
		var e *lazies
		e, life := fix[lazies](t, j.chain(), env.Override(func() (*resA, error) {
			_, err := e.C.Get(ctx)
			return nil, err
		}))
		_, err := e.A.Get(ctx)
		var cycle *env.CycleError
		require.ErrorAs(t, err, &cycle)
		require.Equal(t, []string{"A", "C", "B", "A"}, cycle.Path)
		require.NoError(t, life.Close(ctx))
	})
}

func TestSuchACycleAcrossGoroutines(t *testing.T) {
	bothContexts(t, func(t *testing.T, ctx context.Context) {
		var e *lazies
		e, life := fix[lazies](t, env.Provide(
			func() (*resA, error) { time.Sleep(time.Second); _, err := e.B.Get(ctx); return nil, err },
			func() (*resB, error) { time.Sleep(time.Second); _, err := e.C.Get(ctx); return nil, err },
			func() (*resC, error) { time.Sleep(time.Second); _, err := e.A.Get(ctx); return nil, err }))
		errs := make(chan error)
		go func() { _, err := e.A.Get(ctx); errs <- err }()
		go func() { _, err := e.B.Get(ctx); errs <- err }()
		go func() { _, err := e.C.Get(ctx); errs <- err }()
		for range 3 {
			var cycle *env.CycleError
			require.ErrorAs(t, <-errs, &cycle)
			require.ElementsMatch(t, []string{"A", "B", "C"}, cycle.Path[1:])
		}
		require.NoError(t, life.Close(ctx))
	})
}

func TestSuchACycleThroughAnotherEnvironment(t *testing.T) {
	inBubble(t, "on one goroutine", func(t *testing.T, j *journal) {
		ctx := context.Background()
		var first, second *lazies
		first, _ = fix[lazies](t, j.chain(), env.Override(func() (*resA, error) { return second.A.Get(ctx) }))
		second, _ = fix[lazies](t, j.chain(), env.Override(func() (*resA, error) { return first.A.Get(ctx) }))
		_, err := first.A.Get(ctx)
		var cycle *env.CycleError
		require.ErrorAs(t, err, &cycle)
	})
}

func TestConstructorOfAnotherEnvironmentWaits(t *testing.T) {
	bothContexts(t, func(t *testing.T, ctx context.Context) {
		var j journal
		slow, _ := fix[lazies](t, j.chain(), env.Override(func() *resA { time.Sleep(time.Minute); return j.a() }))
		other, _ := fix[lazies](t, j.chain(), env.Override(func() (*resA, error) { return slow.A.Get(ctx) }))
		go func() { _, _ = slow.A.Get(ctx) }()
		synctest.Wait()
		_, err := other.A.Get(ctx)
		require.NoError(t, err)
		require.Equal(t, []string{"open a"}, j.all())
	})
}

func TestLazyPanicReachesItsCaller(t *testing.T) {
	var j journal
	e, life := fix[lazies](t, j.chain(), env.Override(func() *resA { panic("ouch") }))
	require.PanicsWithValue(t, "ouch", func() { _, _ = e.B.Get(t.Context()) })
	require.NoError(t, life.Close(t.Context()))
}

func TestLazyThatIsBeingBuiltDuringCloseIsClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		e, life := fix[lazies](t, j.chain(), env.Override(func(ctx context.Context) *resA { <-ctx.Done(); return j.a() }))
		go func() { _, _ = e.A.Get(context.Background()) }()
		synctest.Wait()
		require.NoError(t, life.Close(t.Context()))
		_, err := e.B.Get(t.Context())
		require.ErrorIs(t, err, env.ErrClosed)
		require.Equal(t, []string{"open a", "close a"}, j.all())
	})
}

func TestLaziesForcedWhileClosing(t *testing.T) {
	defer goleak.VerifyNone(t)
	for range 300 {
		var j journal
		e, life := fix[lazies](t, j.chain())
		var wg waitgroup.Group
		for i := range 12 {
			ctx := []context.Context{t.Context(), context.Background()}[i%2]
			wg.Go(func() {
				var err error
				switch i % 4 {
				case 0:
					_, err = e.C.Get(ctx)
				case 1:
					_, err = e.B.Get(ctx)
				case 2:
					_, err = e.A.Get(ctx)
				default:
					err = life.Close(ctx)
				}
				assert.True(t, err == nil || errors.Is(err, env.ErrClosed), err)
			})
		}
		wg.Wait()
		all := []string{"open a", "open b", "open c", "close c", "close b", "close a"}
		built := len(j.all()) / 2
		require.Equal(t, fmt.Sprint(append(all[:built:built], all[6-built:]...)), fmt.Sprint(j.all()))
	}
}

func TestCloseWithNothingToCall(t *testing.T) {
	type app struct {
		Count dep.Lazy[int]
		Label dep.Lazy[string]
	}
	bothContexts(t, func(t *testing.T, ctx context.Context) {
		var kept context.Context
		e, life := fix[app](t, env.Provide(func(ctx context.Context) int { kept = ctx; return 1 }, func() string { return "one" }))
		_, err := e.Count.Get(ctx)
		require.NoError(t, err)
		require.NoError(t, kept.Err())
		require.NoError(t, life.Close(ctx))
		require.ErrorIs(t, kept.Err(), context.Canceled)
		_, err = e.Count.Get(ctx)
		require.ErrorIs(t, err, env.ErrClosed)
		_, err = e.Label.Get(ctx)
		require.ErrorIs(t, err, env.ErrClosed)
	})
}

func TestLazyIsBuiltFromWhatTheBuildMade(t *testing.T) {
	var j journal
	e, life := fix[struct {
		A *resA
		B dep.Lazy[*resB]
	}](t, env.Provide(j.a, func(a *resA) *resB { assert.NotNil(t, a); return j.b() }))
	require.NotNil(t, e.A)
	e.A = nil
	_, err := e.B.Get(t.Context())
	require.NoError(t, err)
	require.NoError(t, life.Close(t.Context()))
}

func TestStructWithALazyKeepsItsEnvironmentAlive(t *testing.T) {
	type Parent struct{ A dep.Lazy[*resA] }
	type child struct {
		*Parent `dep:"input"`
		Named   namer
	}
	var j journal
	parent, _ := fix[Parent](t, env.Provide(j.a))
	a, err := parent.A.Get(t.Context())
	require.NoError(t, err)
	*parent = Parent{} // the handle would keep it alive too
	runtime.GC()
	_, life := fix[child](t, env.Value(parent), env.At("Named", env.Provide(func() namer { return a })))
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"open a"}, j.all(), "the child closed what its parent owns")
}

func TestDependentCanStillBuildALazyWhileItCloses(t *testing.T) {
	var j journal
	_, life := fix[struct{ B *resB }](t, env.Provide(j.a, func(a dep.Lazy[*resA]) *resB {
		b := j.b()
		b.onClose = func(ctx context.Context) error { _, err := a.Get(ctx); return err }
		return b
	}))
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"open b", "close b", "open a", "close a"}, j.all())
}

func TestAGetCountsAsADependency(t *testing.T) {
	var j journal
	var kept dep.Env
	_, life := fix[abc](t, env.Provide(j.a,
		func(e dep.Env) *resB { kept = e; return j.b() },
		func(e dep.Env) *resC { dep.Get[*resB](e); return j.c() }))
	dep.Get[*resA](kept)
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"open b", "open c", "open a", "close c", "close b", "close a"}, j.all())
}

func TestNothingWritesToTheStructOnceReturned(t *testing.T) {
	var j journal
	var kept dep.Env
	e, life := fix[abc](t, j.chain(), env.Only[*resC](), env.Override(func(e dep.Env) *resC { kept = e; return j.c() }))
	require.Equal(t, "b", dep.Get[*resB](kept).name)
	require.Nil(t, e.B)
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"open c", "open a", "open b", "close c", "close b", "close a"}, j.all())
}

func TestEnvTiesFuncsThatAskForEachOther(t *testing.T) {
	type farm struct {
		Egg egg
		Hen hen
	}
	laid := 0
	e, _ := fix[farm](t, env.Provide(
		func(e dep.Env) egg { dep.Get[hen](e); return func() error { laid++; return nil } },
		func(e dep.Env) hen { lay := dep.Get[egg](e); return func() { _ = lay() } }))
	e.Hen()
	require.Equal(t, 1, laid)
}

func TestEnvFailuresAreErrorsOfTheBuild(t *testing.T) {
	var j journal
	missing := env.Override(func(e dep.Env) *resA { dep.Get[int](e); return nil })
	require.ErrorIs(t, failure[abc](t, j.chain(), missing), dep.ErrMissing)

	circular := env.Override(func(e dep.Env) *resA { dep.Get[*resC](e); return nil })
	var cycle *env.CycleError
	require.ErrorAs(t, failure[abc](t, j.chain(), circular), &cycle)
	require.Equal(t, []string{"A", "C", "B", "A"}, cycle.Path)
}

func TestParallelOverlapsWaits(t *testing.T) {
	type twenty struct {
		A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T int
	}
	var opts []env.Option
	for name := 'A'; name <= 'T'; name++ {
		opts = append(opts, env.At(string(name), env.Provide(func() int { time.Sleep(100 * time.Millisecond); return int(name) })))
	}
	for parallel, want := range map[int]time.Duration{20: 100 * time.Millisecond, 5: 400 * time.Millisecond, 1: 2 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			e, _ := fix[twenty](t, env.Group(opts...), env.Parallel(parallel))
			require.Equal(t, want, time.Since(start))
			require.EqualValues(t, 'T', e.T)
		})
	}
}

func TestParallelFailureCancelsTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		err := failure[abc](t, env.Parallel(3), env.Provide(
			func(ctx context.Context) *resA { <-ctx.Done(); return j.a() },
			func(ctx context.Context) (*resB, error) { <-ctx.Done(); return nil, ctx.Err() },
			func() (*resC, error) { time.Sleep(time.Second); return nil, errBoom }))
		require.ErrorIs(t, err, errBoom)
		require.NotErrorIs(t, err, context.Canceled)
		require.Equal(t, []string{"open a", "close a"}, j.all())
	})
}

func TestConstructorThatTakesTheEnvironmentRunsAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		fix[abc](t, env.Parallel(3), env.Provide(
			func() *resA { time.Sleep(time.Second); return j.a() },
			func(e *abc) *resB { assert.NotNil(t, e.A); assert.Nil(t, e.C); return j.b() },
			func(*resB) *resC { return j.c() }))
		require.Equal(t, []string{"open a", "open b", "open c"}, j.all())
	})
}

func tornPage() *resA { panic("torn page") }

func TestPanicWithNoCallerLeftIsReportedByClose(t *testing.T) {
	slowly := func() *resA { time.Sleep(time.Minute); return tornPage() }
	for _, wait := range []time.Duration{0, time.Hour} {
		check := func(t *testing.T, get, closer func(context.Context) error) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			require.ErrorIs(t, get(ctx), context.DeadlineExceeded)
			time.Sleep(wait)
			require.Regexp(t, `(?s)panic: torn page.*env_test\.tornPage`, closer(t.Context()))
		}
		inBubble(t, "lazy", func(t *testing.T, j *journal) {
			e, life := fix[lazies](t, j.chain(), env.Override(slowly))
			check(t, func(ctx context.Context) error { _, err := e.B.Get(ctx); return err }, life.Close)
		})
		inBubble(t, "Keyed", func(t *testing.T, _ *journal) {
			k := env.NewKeyed(func(context.Context, int) (*resA, func(context.Context) error, error) { return slowly(), nil, nil })
			check(t, func(ctx context.Context) error { _, _, err := k.Acquire(ctx, 1); return err }, k.Close)
		})
	}
}

func TestConstructorSeesTheCauseOfTheBuild(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeoutCause(t.Context(), time.Second, errBoom)
		defer cancel()
		_, _, err := env.FixEnv[struct{ A *resA }](ctx, env.Provide(func(ctx context.Context) *resA {
			derived, stop := context.WithCancel(ctx)
			defer stop()
			<-derived.Done()
			for _, c := range []context.Context{ctx, derived} {
				assert.Equal(t, context.DeadlineExceeded, c.Err())
				assert.Equal(t, errBoom, context.Cause(c))
			}
			return nil
		}))
		require.ErrorIs(t, err, errBoom)
	})
}

func TestInvokeRunsAlone(t *testing.T) {
	inBubble(t, "under Parallel", func(t *testing.T, _ *journal) {
		slow := env.Override(func() struct{} { time.Sleep(time.Second); return struct{}{} })
		begin := time.Now()
		fix[struct {
			First, Second struct{} `dep:"invoke=register"`
		}](t, env.Parallel(2), env.At("First", slow), env.At("Second", slow))
		require.Equal(t, 2*time.Second, time.Since(begin))
	})
}
