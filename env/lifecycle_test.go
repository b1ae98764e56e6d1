package env_test

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/synctest"
	"github.com/knot/knot/test/support/waitgroup"
)

var errBoom = errors.New("boom")

func TestCloseGoesOnPastFailures(t *testing.T) {
	var j journal
	e, life := fix[abc](t, j.chain())
	e.C.onClose = func(context.Context) error { panic("ouch") }
	e.B.onClose = func(context.Context) error { return errBoom }

	errs := make([]error, 8)
	var wg waitgroup.Group
	for i := range errs {
		wg.Go(func() { errs[i] = life.Close(t.Context()) })
	}
	wg.Wait()
	require.Equal(t, []string{"close c", "close b", "close a"}, j.all()[3:])
	require.ErrorIs(t, errs[0], errBoom)
	require.ErrorContains(t, errs[0], "close abc.C: panic: ouch")
	for _, err := range errs {
		require.Equal(t, errs[0], err)
	}
}

func TestCloseSurvivesACleanupThatExits(t *testing.T) {
	var j journal
	e, life := fix[abc](t, j.chain())
	e.B.onClose = func(context.Context) error { runtime.Goexit(); return nil }
	require.ErrorContains(t, life.Close(t.Context()), "close abc.B")
	require.Equal(t, []string{"close c", "close b", "close a"}, j.all()[3:])
}

func TestCloseNamesTheStuckComponent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		e, life := fix[abc](t, j.chain())
		release := make(chan struct{})
		e.B.onClose = func(context.Context) error { <-release; return nil }

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := life.Close(ctx)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorContains(t, err, "close abc.B: it is stuck")
		require.NotContains(t, j.all(), "close a")

		close(release)
		require.NoError(t, life.Close(t.Context()))
		require.Contains(t, j.all(), "close a")
	})
}

func TestCloseWithAnEndedContextStillCloses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		_, life := fix[abc](t, j.chain())
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		require.NoError(t, life.Close(ctx))
		require.Len(t, j.all(), 6)
	})
}

func TestRollbackHasALiveContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		var left time.Duration
		_, _, err := env.FixEnv[abc](ctx, j.chain(), env.ShutdownTimeout(time.Minute), env.Override(
			func() *resA {
				a := j.a()
				a.onClose = func(ctx context.Context) error {
					deadline, _ := ctx.Deadline()
					left = time.Until(deadline)
					return ctx.Err()
				}
				return a
			},
			func(ctx context.Context, _ *resA) (*resB, error) {
				derived, stop := context.WithCancel(ctx)
				defer stop()
				<-derived.Done()
				return nil, derived.Err()
			}))
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.Regexp(t, `^build abc.B with .* \(needed by abc.C\): context deadline exceeded$`, err.Error())
		require.Equal(t, []string{"open a", "close a"}, j.all())
		require.Equal(t, time.Minute, left)
	})
}

func TestKeptContextEndsAtItsComponentsTurn(t *testing.T) {
	var j journal
	var kept context.Context
	ctx, cancel := context.WithCancel(t.Context())
	e, life, err := env.FixEnv[abc](ctx, j.chain(), env.Override(func(ctx context.Context) *resA {
		kept = ctx
		_ = ctx.Done()
		return j.a()
	}))
	require.NoError(t, err)
	cancel()
	e.B.onClose = func(context.Context) error { return kept.Err() }
	e.A.onClose = func(context.Context) error { <-kept.Done(); return nil }
	require.NoError(t, life.Close(t.Context()))
	require.ErrorIs(t, context.Cause(kept), context.Canceled)
}

type (
	wrapsA     struct{ *resA }
	wrapsNamer struct {
		namer
		j *journal
	}
	closerFunc func() error
)

func (w *wrapsNamer) Close()      { w.j.add("close wrapper") }
func (f closerFunc) Close() error { return f() }

func TestOwnership(t *testing.T) {
	closes := func(j *journal, life *env.Lifecycle) (closed []string) {
		opened := len(j.all())
		require.NoError(t, life.Close(t.Context()))
		return append(closed, j.all()[opened:]...)
	}
	handOn := env.Provide(func(a *resA) namer { return a })

	t.Run("a pointer that is returned twice", func(t *testing.T) {
		var j journal
		_, life := fix[struct {
			A *resA
			N namer
			B *resB
		}](t, handOn, env.Provide(j.a, func(namer) *resB { return j.b() }))
		require.Equal(t, []string{"close b", "close a"}, closes(&j, life))
	})
	t.Run("a func that is handed on", func(t *testing.T) {
		var j journal
		_, life := fix[struct {
			F closerFunc
			C io.Closer
		}](t, env.Provide(
			func() closerFunc { return func() error { j.add("close"); return nil } },
			func(f closerFunc) io.Closer { return f }))
		require.Equal(t, []string{"close"}, closes(&j, life))
	})
	t.Run("a value", func(t *testing.T) {
		var j journal
		_, life := fix[struct{ N namer }](t, handOn, env.At("N", handOn), env.Value(j.a()))
		require.Empty(t, closes(&j, life))
	})
	t.Run("a field of an input that nothing asked for", func(t *testing.T) {
		type config struct{ A *resA }
		var j journal
		_, life := fix[struct {
			Config config `dep:"input,fields"`
			N      namer
		}](t, env.Value(config{j.a()}), env.Provide(func(c config) namer { return c.A }))
		require.Empty(t, closes(&j, life))
	})
	t.Run("a field of an input without the tag fields", func(t *testing.T) {
		type config struct{ Nested struct{ N namer } }
		var j journal
		var c config
		c.Nested.N = j.a()
		_, life := fix[struct {
			Config *config `dep:"input"`
			A      *resA
			B      *resB
		}](t, env.Value(&c), env.Provide(func(c *config) *resA { return c.Nested.N.(*resA) }, func(*config) *resB { return j.b() }))
		require.Equal(t, []string{"close b"}, closes(&j, life))
	})
	t.Run("a parent's component", func(t *testing.T) {
		type Parent struct{ A *resA }
		var j journal
		_, life := fix[struct {
			*Parent `dep:"input"`
			N       namer
		}](t, env.Value(&Parent{j.a()}), env.Provide(func(p *Parent) namer { return p.A }))
		require.Empty(t, closes(&j, life))
	})
	t.Run("a decorator", func(t *testing.T) {
		var j journal
		_, life := fix[struct {
			A *resA
			W wrapsA
			V *wrapsNamer
		}](t, env.Provide(j.a, func(a *resA) wrapsA { return wrapsA{a} }, func(a *resA) *wrapsNamer { return &wrapsNamer{a, &j} }))
		// A namer has no closer to promote, so that of V is its own.
		require.Equal(t, []string{"close wrapper", "close a"}, closes(&j, life))
	})
	t.Run("a decorator with close=", func(t *testing.T) {
		var j journal
		_, life := fix[struct {
			A *resA
			V *wrapsNamer `dep:"close=Close"`
		}](t, env.Provide(j.a, func(a *resA) *wrapsNamer { return &wrapsNamer{a, &j} }))
		require.Equal(t, []string{"close wrapper", "close a"}, closes(&j, life))
	})
	t.Run("what embeds a resource of its own", func(t *testing.T) {
		var j journal
		_, life := fix[struct{ W wrapsA }](t, env.Provide(func() wrapsA { return wrapsA{j.a()} }))
		require.Equal(t, []string{"close a"}, closes(&j, life))
	})
	t.Run("a nil pointer", func(t *testing.T) {
		var j journal
		_, life := fix[struct{ A *resA }](t, env.Provide(func() *resA { return nil }))
		require.Empty(t, closes(&j, life))
	})
}

// A job is a runner that does what it is told.
type job[T any] struct{ run func(context.Context) error }

func (j *job[T]) Run(ctx context.Context) error { return j.run(ctx) }

type jobs struct {
	Server *job[string] `dep:"run"`
	Worker *job[int]    `dep:"run"`
	A      *resA
}

func (j *journal) jobs(worker, server func(context.Context) error) env.Option {
	return env.Provide(j.a,
		func(*resA) *job[int] { return &job[int]{worker} },
		func(*job[int]) *job[string] { return &job[string]{server} })
}

func (j *journal) untilStopped(name string, drain time.Duration) func(context.Context) error {
	return func(ctx context.Context) error {
		<-ctx.Done()
		time.Sleep(drain)
		j.add("stop " + name)
		return ctx.Err()
	}
}

func TestRun(t *testing.T) {
	done := func(context.Context) error { return nil }
	for name, test := range map[string]func(*testing.T, *journal){
		"the server drains while its worker runs": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(j.untilStopped("worker", 0), j.untilStopped("server", time.Second)))
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			require.NoError(t, life.Run(ctx))
			require.Equal(t, []string{"open a", "stop server", "stop worker", "close a"}, j.all())
		},
		"a failure stops the rest": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(j.untilStopped("worker", 0), func(context.Context) error { return errBoom }))
			require.EqualError(t, life.Run(t.Context()), "run jobs.Server: boom")
			require.Equal(t, []string{"open a", "stop worker", "close a"}, j.all())
		},
		"a failure while stopping is reported": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(done, func(ctx context.Context) error { <-ctx.Done(); return errors.Join(ctx.Err(), errBoom) }))
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			defer cancel()
			require.ErrorIs(t, life.Run(ctx), errBoom)
		},
		"a panic is a failure": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(done, func(context.Context) error { panic(errBoom) }))
			require.ErrorIs(t, life.Run(t.Context()), errBoom)
			require.Contains(t, j.all(), "close a")
		},
		"all have returned": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(done, done))
			require.NoError(t, life.Run(t.Context()))
			require.Contains(t, j.all(), "close a")
			require.ErrorContains(t, life.Run(t.Context()), "called already")
		},
		"a stop before the start": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(j.untilStopped("worker", 0), j.untilStopped("server", 0)))
			ctx, cancel := context.WithCancel(t.Context())
			cancel()
			require.NoError(t, life.Run(ctx))
			require.Equal(t, []string{"open a", "close a"}, j.all())
		},
		"Close ends it": func(t *testing.T, j *journal) {
			_, life := fix[abc](t, j.chain())
			time.AfterFunc(time.Hour, func() { assert.NoError(t, life.Close(t.Context())) })
			start := time.Now()
			require.NoError(t, life.Run(t.Context()))
			require.Equal(t, time.Hour, time.Since(start))
		},
		"a runner that will not stop is named": func(t *testing.T, j *journal) {
			_, life := fix[jobs](t, j.jobs(done, j.untilStopped("server", time.Hour)))
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			require.ErrorContains(t, life.Run(ctx), "jobs.Server: it is stuck")
			require.NoError(t, life.Close(t.Context()))
		},
	} {
		t.Run(name, func(t *testing.T) { synctest.Test(t, func(t *testing.T) { test(t, new(journal)) }) })
	}
}

type server interface{ Serve() error }
type unstoppable struct{}

func (unstoppable) Serve() error { select {} }

func TestRunRefusesARunnerThatNothingCanStop(t *testing.T) {
	_, life := fix[struct {
		Server server `dep:"run=Serve"`
	}](t, env.Provide(func() server { return unstoppable{} }))
	require.ErrorContains(t, life.Run(t.Context()), "nothing could stop it")
}

func TestObserveAndGraph(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var j journal
		var events []env.Event
		slow := func(context.Context) error { time.Sleep(time.Minute); return errBoom }
		_, life := fix[jobs](t, j.jobs(j.untilStopped("worker", 0), slow),
			env.Override(func() *resA { time.Sleep(time.Second); return j.a() }),
			env.Observe(func(e env.Event) { events = append(events, e) }))
		states := func() (states []string) {
			for _, c := range life.Graph().Components() {
				states = append(states, c.Name+" "+c.State+" "+c.BuildTime.String())
			}
			return states
		}
		go func() { assert.ErrorIs(t, life.Run(t.Context()), errBoom) }()
		synctest.Wait()
		require.Equal(t, []string{"Server running 0s", "Worker running 0s", "A built 1s"}, states())
		time.Sleep(time.Hour)
		require.NoError(t, life.Close(t.Context()))
		require.Equal(t, []string{"Server failed 0s", "Worker closed 0s", "A closed 1s"}, states())
		require.Equal(t, []env.Event{
			{Op: "build", Component: "A", Duration: time.Second}, {Op: "build", Component: "Worker"}, {Op: "build", Component: "Server"},
			{Op: "run", Component: "Server", Duration: time.Minute, Err: errBoom},
			{Op: "run", Component: "Worker", Duration: time.Minute}, {Op: "close", Component: "A"},
		}, events)
	})
}

func TestObserverThatPanicsDoesNotStopClosing(t *testing.T) {
	panicAt := func(ops ...string) env.Option {
		return env.Observe(func(e env.Event) {
			if slices.Contains(ops, e.Op) {
				panic(errBoom)
			}
		})
	}
	t.Run("in a rollback", func(t *testing.T) {
		var j journal
		require.PanicsWithValue(t, errBoom, func() { fix[abc](t, j.chain(), panicAt("build", "close")) })
		require.Equal(t, []string{"open a", "close a"}, j.all())
	})
	t.Run("in Run", func(t *testing.T) {
		var j journal
		done := func(context.Context) error { return nil }
		_, life := fix[jobs](t, j.jobs(done, done), panicAt("run", "close"))
		require.ErrorIs(t, life.Run(t.Context()), errBoom)
		require.Contains(t, j.all(), "close a")
	})
}

// A plain environment has nothing to start, close or offer.
type plain struct {
	Count int
	Label string
}

func newPlain(ctx context.Context) (*plain, *env.Lifecycle, error) {
	return env.FixEnv[plain](ctx, env.Provide(func() int { return 1 }, func(int) string { return "one" }))
}

func TestPlainEnvironmentKnowsThatItIsClosed(t *testing.T) {
	_, life, err := newPlain(t.Context())
	require.NoError(t, err)
	require.Equal(t, "built", life.Graph().Components()[0].State)
	require.NoError(t, life.Close(t.Context()))
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, "closed", life.Graph().Components()[0].State)
	require.ErrorIs(t, life.Start(t.Context()), env.ErrClosed)
}

func TestPlainEnvironmentRunsUntilItIsClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, life, err := newPlain(t.Context())
		require.NoError(t, err)
		result := make(chan error, 1)
		go func() { result <- life.Run(t.Context()) }()
		synctest.Wait()
		require.Empty(t, result)
		require.NoError(t, life.Close(t.Context()))
		require.NoError(t, <-result)
	})
}

func TestPlainEnvironmentFailsToBuild(t *testing.T) {
	fails := env.Provide(func() int { return 1 }, func(int) (string, error) { return "", errBoom })
	require.ErrorIs(t, failure[plain](t, fails), errBoom)

	ctx, cancel := context.WithCancel(t.Context())
	_, _, err := env.FixEnv[plain](ctx, env.Provide(func() int { return 1 }, func(int) string { cancel(); return "" }))
	require.ErrorIs(t, err, context.Canceled)
}

func TestPlainEnvironmentCanBeNested(t *testing.T) {
	var j journal
	var nested *env.Lifecycle
	_, life := fix[struct {
		Plain *plain
		A     *resA
	}](t, env.Provide(j.a, func(ctx context.Context) (e *plain, _ *env.Lifecycle, err error) {
		e, nested, err = newPlain(ctx)
		return e, nested, err
	}))
	require.NoError(t, life.Close(t.Context()))
	require.ErrorIs(t, nested.Start(t.Context()), env.ErrClosed)
	require.Equal(t, []string{"open a", "close a"}, j.all())
}
