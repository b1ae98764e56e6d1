package env_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
)

// A gate is a server that drains in Shutdown.
type gate struct {
	j     *journal
	drain time.Duration
	quit  chan struct{}
}

func (j *journal) gate(drain time.Duration) *gate { return &gate{j, drain, make(chan struct{})} }

func (g *gate) Serve() error { <-g.quit; return nil }
func (g *gate) Close()       { g.j.add("close gate") }

func (g *gate) Shutdown(ctx context.Context) error {
	g.j.add("shut down gate")
	close(g.quit)
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(g.drain):
		return nil
	}
}

func TestStopMethod(t *testing.T) {
	type app struct {
		A *partA `dep:"run,stop"`
	}
	inBubble(t, "is called while the runner's context is live", func(t *testing.T, j *journal) {
		e, life := fix[app](t, env.Provide(j.partA))
		running := make(chan context.Context, 1)
		e.A.does["run"] = func(ctx context.Context) error { running <- ctx; return drains(time.Second)(ctx) }
		e.A.does["stop"] = func(context.Context) error { time.Sleep(10 * time.Second); return (<-running).Err() }
		require.NoError(t, runFor(t, life, time.Second))
		j.want(t, "stop a, ran a, close a")
	})
	inBubble(t, "may wait for that context, which ends halfway", func(t *testing.T, j *journal) {
		e, life := fix[app](t, env.Provide(j.partA))
		returned := make(chan struct{})
		e.A.does["run"] = func(ctx context.Context) error { defer close(returned); return untilCancelled(ctx) }
		e.A.does["stop"] = func(context.Context) error { <-returned; return nil }
		begin := time.Now()
		require.NoError(t, runFor(t, life, time.Second))
		require.Equal(t, 16*time.Second, time.Since(begin))
	})
	inBubble(t, "fails, and the component is closed all the same", func(t *testing.T, j *journal) {
		e, life := fix[app](t, env.Provide(j.partA))
		e.A.does["stop"] = returns(errBoom)
		require.EqualError(t, runFor(t, life, time.Second), "stop app.A: boom")
		j.want(t, "stop a, ran a, close a")
	})
	for drain, want := range map[time.Duration]string{time.Second: "shut down gate", time.Hour: "shut down gate, close gate"} {
		inBubble(t, "is not called again as the closer", func(t *testing.T, j *journal) {
			_, life := fix[struct {
				Gate *gate `dep:"run=Serve,stop=Shutdown"`
			}](t, env.Provide(func() *gate { return j.gate(drain) }))
			if err := runFor(t, life, time.Second); drain == time.Hour {
				require.EqualError(t, err, "stop struct.Gate: context deadline exceeded")
			} else {
				require.NoError(t, err)
			}
			j.want(t, want)
		})
	}
}

func TestHalfwayToTheDeadline(t *testing.T) {
	inBubble(t, "runners that the slow one does not need are told", func(t *testing.T, j *journal) {
		e, life := fix[struct {
			A *partA `dep:"run"`
			B *partB `dep:"run"`
			G *gate  `dep:"run=Serve"`
			C *partC `dep:"run,after=A"`
		}](t, env.Provide(j.partA, j.partB, j.partC, func() *gate { return j.gate(10 * time.Second) }))
		e.C.does["run"] = drains(20 * time.Second)
		time.AfterFunc(15*time.Second, func() { j.want(t, "") })
		time.AfterFunc(17*time.Second, func() { require.ElementsMatch(t, []string{"ran b", "shut down gate"}, j.all()) })
		// The gate is closing until then, and closers do not overlap.
		time.AfterFunc(25*time.Second, func() { require.NotContains(t, j.all(), "close c") })
		require.NoError(t, runFor(t, life, time.Second))
		j.inOrder(t, "ran c", "ran a", "close a")
		j.inOrder(t, "close c", "close b", "close a")
	})
	inBubble(t, "a slow closer keeps the order", func(t *testing.T, j *journal) {
		e, life := fix[struct {
			A *partA `dep:"run"`
			B *partB `dep:"run"`
			C *partC
		}](t, env.Provide(j.partA, j.partB, j.partC))
		e.C.does["close"] = sleeps(20 * time.Second)
		require.NoError(t, runFor(t, life, time.Second))
		j.want(t, "close c, ran b, close b, ran a, close a")
	})
}

func TestAtTheDeadline(t *testing.T) {
	// D needs A, and is closed first.
	type app struct {
		A *partA
		B *partB
		C *partC
		D *partD `dep:"run,after=A"`
	}
	parts := func(j *journal) env.Option { return env.Provide(j.partA, j.partB, j.partC, j.partD) }
	live := func(ctx context.Context) error { return ctx.Err() }

	inBubble(t, "a runner that is still stopping is closed", func(t *testing.T, j *journal) {
		e, life := fix[app](t, parts(j))
		closed := make(chan struct{})
		e.D.does["run"] = func(context.Context) error { <-closed; return nil }
		e.D.does["close"] = func(ctx context.Context) error { close(closed); return ctx.Err() }
		require.EqualError(t, runFor(t, life, time.Second), "stop app.D: it overran the deadline: context deadline exceeded")
		j.inOrder(t, "close d", "ran d", "close a")
	})
	inBubble(t, "a stuck component holds only what it needs", func(t *testing.T, j *journal) {
		e, life := fix[app](t, parts(j))
		e.D.does["close"], e.C.does["close"] = sleeps(time.Hour), sleeps(time.Hour)
		e.B.does["close"], e.A.does["close"] = live, live
		begin := time.Now()
		err := runFor(t, life, time.Second)
		require.Equal(t, 36*time.Second, time.Since(begin))
		require.ErrorContains(t, err, "close app.D: it is stuck")
		require.ErrorContains(t, err, "close app.C: it is stuck")
		j.want(t, "ran d, close d, close c, close b")
		require.NoError(t, life.Close(t.Context()))
		j.want(t, "ran d, close d, close c, close b, close a")
	})
	inBubble(t, "one that returns in the overtime is still named", func(t *testing.T, j *journal) {
		e, life := fix[app](t, parts(j))
		e.D.does["close"] = sleeps(33 * time.Second)
		require.ErrorContains(t, runFor(t, life, time.Second), "close app.D: it overran the deadline")
		j.want(t, "ran d, close d, close c, close b, close a")
	})
	inBubble(t, "Close returns 100 ms later", func(t *testing.T, j *journal) {
		e, life := fix[app](t, parts(j))
		e.D.does["close"] = sleeps(time.Hour)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		begin := time.Now()
		require.ErrorContains(t, life.Close(ctx), "app.D")
		require.Equal(t, 1100*time.Millisecond, time.Since(begin))
		j.want(t, "close d, close c, close b")
	})
	inBubble(t, "a Shutdown that gave up is followed by Close", func(t *testing.T, j *journal) {
		_, life := fix[struct{ Gate *gate }](t, env.Provide(j.partA, func(*partA) *gate { return j.gate(time.Hour) }))
		require.ErrorContains(t, runFor(t, life, time.Second), "close struct.Gate: context deadline exceeded")
		j.want(t, "shut down gate, close gate, close a")
	})
	inBubble(t, "a stuck cleanup holds back no error", func(t *testing.T, j *journal) {
		type inner struct {
			B *partB `dep:"close=Close"`
		}
		e, life := fix[struct{ Inner *inner }](t, env.Provide(func(ctx context.Context) (*inner, *env.Lifecycle, error) {
			return env.FixEnv[inner](ctx, env.Provide(func() (*partB, func()) { return j.partB(), func() { time.Sleep(time.Hour) } }))
		}))
		e.Inner.B.does["close"] = returns(errBoom)
		err := runFor(t, life, time.Second)
		require.ErrorIs(t, err, errBoom)
		require.ErrorContains(t, err, "close inner.B: it is stuck")
	})
	inBubble(t, "a stuck nested environment holds what it was given", func(t *testing.T, j *journal) {
		type inner struct{ B *partB }
		e, life := fix[struct{ Inner *inner }](t, env.Provide(j.partA, func(ctx context.Context, _ *partA) (*inner, *env.Lifecycle, error) {
			return env.FixEnv[inner](ctx, env.Provide(j.partB))
		}))
		e.Inner.B.does["close"] = sleeps(time.Hour)
		require.ErrorContains(t, runFor(t, life, time.Second), "Inner: it is stuck")
		j.want(t, "close b")
		require.ErrorContains(t, life.Close(t.Context()), "close inner.B: it overran the deadline")
		j.want(t, "close b, close a")
	})
	inBubble(t, "a nested environment whose turn comes late is closed in the overtime", func(t *testing.T, j *journal) {
		type inner struct {
			A *partA
			B *partB
		}
		type outer struct {
			Inner *inner
			C     *partC
		}
		e, life := fix[outer](t, env.Provide(j.partC, func(ctx context.Context) (*inner, *env.Lifecycle, error) {
			return env.FixEnv[inner](ctx, env.Provide(j.partA, j.partB))
		}))
		e.C.does["close"], e.Inner.B.does["close"] = sleeps(31*time.Second), sleeps(time.Hour)
		require.ErrorContains(t, runFor(t, life, time.Second), "Inner: it is stuck")
		j.want(t, "close c, close b, close a")
	})
}

type tenanted struct {
	Handler *partA
	Server  *partB `dep:"run"`
	Tenants *partC
}

func TestRunnerStopsBeforeWhatItCanReachThroughTheEnvironment(t *testing.T) {
	inBubble(t, "tenants", func(t *testing.T, j *journal) {
		_, life := fix[tenanted](t, env.Provide(
			func(*tenanted) *partA { return j.partA() },
			func(*partA) *partB { return j.partB() },
			func(*tenanted) *partC { return j.partC() }))
		require.NoError(t, runFor(t, life, time.Second))
		j.inOrder(t, "ran b", "close c")
	})
}

// FixEnv cannot follow invoke=, so an override stands in for the function.
func TestWhatAnInvokeWasGivenOutlivesTheServers(t *testing.T) {
	type mux struct{}
	type app struct {
		Writer *partD `dep:"run"`
		Mux    mux
		Server *partA `dep:"run,after=Mux"`
		Queue  *partB `dep:"run"`
		DB     *partC
		Routes struct{} `dep:"invoke=routes"`
	}
	for want, routes := range map[string]any{
		"close b, close a, close d, close c": func(*partC) struct{} { return struct{}{} },
		"close c, close a, close b, close d": func(mux, *partB) struct{} { return struct{}{} },
		"close a, close b, close d, close c": func(*partA, *partB, *partC) struct{} { return struct{}{} },
	} {
		inBubble(t, want, func(t *testing.T, j *journal) {
			_, life := fix[app](t, env.Value(mux{}), env.Provide(j.partA, j.partB, j.partC, j.partD), env.At("Routes", env.Override(routes)))
			require.NoError(t, runFor(t, life, time.Second))
			j.inOrder(t, strings.Split(want, ", ")...)
		})
	}
	inBubble(t, "a server that is started", func(t *testing.T, j *journal) {
		_, life := fix[struct {
			Server *partA `dep:"start,stop"`
			DB     *partC
			Routes struct{} `dep:"invoke=routes"`
		}](t, env.Value(mux{}), env.Provide(j.partC, func(mux) *partA { return j.partA() }),
			env.At("Routes", env.Override(func(mux, *partC) struct{} { return struct{}{} })))
		require.NoError(t, runFor(t, life, time.Second))
		j.inOrder(t, "stop a", "close c")
	})
}
