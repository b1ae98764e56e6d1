package envtest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func ExampleStart() {
	type Service struct {
		Listener net.Listener
		Server   *http.Server `dep:"run=Serve"`
	}
	listen := func() (net.Listener, error) { return net.Listen("tcp", "127.0.0.1:0") }
	newServer := func() *http.Server {
		return &http.Server{Handler: http.NotFoundHandler(), ReadHeaderTimeout: time.Minute}
	}
	t := new(spy) // in a test, its *testing.T
	defer t.end()

	service := envtest.Start[Service](t, env.Provide(listen, newServer))

	resp, err := http.Get("http://" + service.Listener.Addr().String())
	if err != nil {
		t.Fatalf("%v", err)
	}
	defer func() { _ = resp.Body.Close() }()
	body, err := io.ReadAll(resp.Body)
	fmt.Printf("%q %v\n", body, err)
	// Output: "404 page not found\n" <nil>
}

// A worker does what its funcs do.
type worker struct {
	start func() error
	run   func(context.Context) error
}

func (w *worker) Start() error                  { return w.start() }
func (w *worker) Run(ctx context.Context) error { return w.run(ctx) }

type working struct {
	DB     *db
	Worker *worker `dep:"start,run"`
}

// withWorker provides w, and a db that says when it is closed.
func withWorker(w worker, closed chan<- struct{}) env.Option {
	if w.start == nil {
		w.start = func() error { return nil }
	}
	return env.Provide(func() (*db, func()) { return new(db), func() { close(closed) } }, func(*db) *worker { return &w })
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func TestStartStopsRunnersBeforeItCloses(t *testing.T) {
	test, closed := newWitness(t), make(chan struct{})
	var started, closedFirst, stopped bool
	envtest.Start[working](test, withWorker(worker{
		start: func() error { started = true; return nil },
		run: func(ctx context.Context) error {
			<-ctx.Done()
			stopped, closedFirst = true, isClosed(closed)
			return ctx.Err()
		},
	}, closed))
	require.True(t, started)

	test.end()
	require.True(t, stopped)
	require.False(t, closedFirst)
	require.True(t, isClosed(closed))
	require.Empty(t, test.errors)
	require.Empty(t, test.fatal)
}

func TestFailedStartIsFatal(t *testing.T) {
	test, closed := newWitness(t), make(chan struct{})
	envtest.Start[working](test, withWorker(worker{start: func() error { return errors.New("no port") }}, closed))
	require.Contains(t, <-test.fatal, "no port")

	test.end()
	require.True(t, isClosed(closed))
	require.Empty(t, test.errors, "it is reported once")
}

func TestRunnerFailsTheTestAtOnce(t *testing.T) {
	for name, fail := range map[string]func() error{
		"error": func() error { return errors.New("queue lost") },
		"panic": func() error { panic("queue lost") },
	} {
		t.Run(name, func(t *testing.T) {
			test, closed, now := newWitness(t), make(chan struct{}), make(chan struct{})
			envtest.Start[working](test, withWorker(worker{run: func(context.Context) error { <-now; return fail() }}, closed))
			close(now)
			require.Contains(t, <-test.errors, "queue lost")
			require.False(t, isClosed(closed), "the test may still be using it")

			test.end()
			require.True(t, isClosed(closed))
			require.Empty(t, test.errors, "it is reported once")
		})
	}
}

func TestRunnerThatFailsWhileStoppingFailsTheTest(t *testing.T) {
	test := newWitness(t)
	envtest.Start[working](test, withWorker(worker{run: func(ctx context.Context) error {
		<-ctx.Done()
		return errors.New("cannot flush")
	}}, make(chan struct{})))

	test.end()
	require.Len(t, test.errors, 1)
	require.Contains(t, <-test.errors, "cannot flush")
}

func TestStartObeysTheShutdownTimeout(t *testing.T) {
	test, closed, release := newWitness(t), make(chan struct{}), make(chan struct{})
	stuck := worker{run: func(context.Context) error { <-release; return nil }}
	envtest.Start[working](test, withWorker(stuck, closed), env.ShutdownTimeout(time.Millisecond))

	var deadline time.Time
	envtest.Start[struct{ DB *db }](test, env.ShutdownTimeout(time.Hour), env.Provide(func() (*db, func(context.Context) error) {
		return new(db), func(ctx context.Context) error {
			deadline, _ = ctx.Deadline()
			return nil
		}
	}))
	test.end()
	require.Contains(t, <-test.errors, "working.Worker")
	require.Greater(t, time.Until(deadline), 30*time.Minute)
	close(release)
	<-closed
}
