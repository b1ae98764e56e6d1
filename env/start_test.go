package env_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/synctest"
)

// In a service, the cache C needs the broker B, and the server A needs neither.
type service struct {
	A *partA `dep:"run"`
	C *partC `dep:"start,stop"`
	B *partB `dep:"start,stop"`
}

func (j *journal) service() env.Option {
	return env.Provide(j.partA, j.partB, func(*partB) *partC { return j.partC() })
}

func TestStart(t *testing.T) {
	inBubble(t, "start methods go before runners", func(t *testing.T, j *journal) {
		e, life := fix[service](t, j.service())
		e.C.does["start"] = sleeps(time.Second)
		var servedAt time.Time
		e.A.does["run"] = func(ctx context.Context) error { servedAt = time.Now(); return untilCancelled(ctx) }
		begin := time.Now()
		require.NoError(t, life.Start(t.Context()))
		require.ErrorContains(t, life.Start(t.Context()), "called already")
		require.NoError(t, runFor(t, life, time.Hour))
		require.Equal(t, time.Second, servedAt.Sub(begin))
		j.want(t, "start b, start c, stop c, close c, stop b, close b, ran a, close a")
	})
	inBubble(t, "a start method waits for the runner that it needs, and for no other", func(t *testing.T, j *journal) {
		e, life := fix[struct {
			A *partA `dep:"run"`
			B *partB `dep:"run"`
			C *partC `dep:"start,after=B"`
		}](t, env.Provide(j.partA, j.partB, j.partC))
		e.A.does["run"], e.B.does["run"], e.C.does["start"] = returns(nil), returns(nil), sleeps(time.Second)
		require.NoError(t, life.Start(t.Context()))
		synctest.Wait()
		j.inOrder(t, "ran b", "ran a")
		j.inOrder(t, "start c", "ran a")
		require.NoError(t, life.Close(t.Context()))
	})
	inBubble(t, "what never started is not stopped", func(t *testing.T, j *journal) {
		_, life := fix[service](t, j.service())
		require.NoError(t, life.Close(t.Context()))
		require.ErrorIs(t, life.Start(t.Context()), env.ErrClosed)
		j.want(t, "close c, close b, close a")
	})
	for name, fault := range map[string]action{"fails": returns(errBoom), "panics": func(context.Context) error { panic(errBoom) }} {
		for _, begin := range []func(*env.Lifecycle, context.Context) error{(*env.Lifecycle).Start, (*env.Lifecycle).Run} {
			inBubble(t, "one that "+name+" is rolled back", func(t *testing.T, j *journal) {
				e, life := fix[service](t, j.service())
				e.C.does["start"] = fault
				err := begin(life, t.Context())
				require.ErrorIs(t, err, errBoom)
				require.ErrorContains(t, err, "start service.C: ")
				j.want(t, "start b, start c, close c, stop b, close b, close a")
				require.NoError(t, life.Close(t.Context()))
			})
		}
	}
	inBubble(t, "its context ends with Start's only until it returns", func(t *testing.T, j *journal) {
		e, life := fix[service](t, j.service())
		var kept context.Context
		e.B.does["start"] = func(ctx context.Context) error { kept = ctx; return nil }
		e.B.does["stop"] = func(context.Context) error { return kept.Err() }
		e.C.does["start"] = untilCancelled
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.EqualError(t, life.Start(ctx), "start service: context deadline exceeded")
		require.Error(t, kept.Err())
		j.want(t, "start b, start c, close c, stop b, close b, close a")
	})
	inBubble(t, "a signal during the start is no error of Run", func(t *testing.T, j *journal) {
		e, life := fix[service](t, j.service())
		e.C.does["start"] = untilCancelled
		require.NoError(t, runFor(t, life, time.Second))
	})
	inBubble(t, "one that succeeds too late is stopped", func(t *testing.T, j *journal) {
		e, life := fix[service](t, j.service())
		e.C.does["start"] = sleeps(2 * time.Second)
		time.AfterFunc(time.Second, func() { assert.NoError(t, life.Close(t.Context())) })
		require.ErrorIs(t, life.Start(t.Context()), env.ErrClosed)
		j.want(t, "start b, start c, stop c, close c, stop b, close b, close a")
	})
	inBubble(t, "without Run, Close reports a runner's failure", func(t *testing.T, j *journal) {
		e, life := fix[service](t, j.service())
		e.A.does["run"] = returns(errBoom)
		require.NoError(t, life.Start(t.Context()))
		require.EqualError(t, life.Close(t.Context()), "run service.A: boom")
	})
	inBubble(t, "observers and the graph see it", func(t *testing.T, j *journal) {
		var ops []string
		_, life := fix[service](t, j.service(), env.Observe(func(e env.Event) {
			if e.Component == "B" {
				ops = append(ops, e.Op)
			}
		}))
		require.NoError(t, life.Start(t.Context()))
		require.Equal(t, "running", life.Graph().Components()[2].State)
		require.NoError(t, life.Close(t.Context()))
		require.Equal(t, []string{"build", "start", "stop", "close"}, ops)
	})
}

func TestRunEnds(t *testing.T) {
	for name, test := range map[string]struct {
		result, want error
		took         time.Duration
	}{
		"not while a started component exists": {nil, nil, time.Hour},
		"with ErrDone":                         {fmt.Errorf("imported: %w", env.ErrDone), nil, 0},
		"with what ErrDone is joined to":       {errors.Join(env.ErrDone, errBoom), errBoom, 0},
	} {
		inBubble(t, name, func(t *testing.T, j *journal) {
			e, life := fix[service](t, j.service())
			e.A.does["run"] = returns(test.result)
			begin := time.Now()
			require.ErrorIs(t, runFor(t, life, time.Hour), test.want)
			require.Equal(t, test.took, time.Since(begin))
		})
	}
}

func TestErrorOfARunnerThatIsStopping(t *testing.T) {
	for result, reported := range map[error]struct{ byContext, byClosing bool }{
		errBoom: {true, true},
		&os.PathError{Op: "write", Err: os.ErrClosed}: {true, false},
		io.EOF:                           {true, false},
		io.ErrClosedPipe:                 {true, false},
		context.Canceled:                 {},
		http.ErrServerClosed:             {},
		&net.OpError{Err: net.ErrClosed}: {},
		env.ErrClosed:                    {},
		errors.New("grpc: the server has been stopped"): {},
	} {
		inBubble(t, result.Error(), func(t *testing.T, j *journal) {
			byContext, life := fix[struct {
				A *partA `dep:"run"`
			}](t, env.Provide(j.partA))
			byContext.A.does["run"] = func(ctx context.Context) error { <-ctx.Done(); return result }
			require.Equal(t, reported.byContext, errors.Is(runFor(t, life, time.Second), result))

			byClosing, life := fix[struct {
				A *partA `dep:"run=Serve"`
			}](t, env.Provide(j.partA))
			closed := make(chan struct{})
			byClosing.A.does["run"] = func(context.Context) error { <-closed; return result }
			byClosing.A.does["close"] = func(context.Context) error { close(closed); return nil }
			require.Equal(t, reported.byClosing, errors.Is(runFor(t, life, time.Second), result))
		})
	}
}

type (
	tick      func(context.Context, *partB)
	scheduler struct{ j *journal }
)

func (s scheduler) Start(port *partA, _ ...int) { s.j.add("schedule on " + port.name) }

func (s scheduler) Stop() context.Context {
	ctx, done := context.WithCancel(context.Background())
	time.AfterFunc(time.Second, func() { s.j.add("jobs ended"); done() })
	return ctx
}

func (s scheduler) Flush(context.Context) (context.Context, error) {
	s.j.add("flush")
	return context.Background(), nil
}

func TestMethodShapes(t *testing.T) {
	inBubble(t, "components, contexts to wait for, and funcs", func(t *testing.T, j *journal) {
		_, life := fix[struct {
			Tick          tick      `dep:"run"`
			Jobs          scheduler `dep:"start,with=Admin,stop,close=Flush"`
			Public, Admin *partA
			B             *partB
		}](t,
			env.At("Public", env.Provide(j.partA)),
			env.At("Admin", env.Provide(func() *partA { return newPart[[1]int](j, "admin") })),
			env.Provide(j.partB, func() scheduler { return scheduler{j} }),
			env.Value[tick](func(ctx context.Context, b *partB) { <-ctx.Done(); j.add("ticked with " + b.name) }))
		require.NoError(t, runFor(t, life, time.Hour))
		j.inOrder(t, "schedule on admin", "jobs ended", "flush", "close admin")
		j.inOrder(t, "ticked with b", "close b")
	})
}
