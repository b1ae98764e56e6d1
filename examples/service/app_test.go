package main

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/examples/service/internal/api"
	"github.com/knot/knot/examples/service/internal/config"
	"github.com/knot/knot/examples/service/internal/ready"
	"github.com/knot/knot/examples/service/internal/store"
)

// patience bounds every wait. It is far more than any should take.
const patience = 30 * time.Second

// flags returns a command line with free ports, files in dir and no drain delay.
func flags(dir string, more ...string) []string {
	return append([]string{
		"-http=127.0.0.1:0", "-grpc=127.0.0.1:0", "-drain-delay=0",
		"-db=" + filepath.Join(dir, "db"), "-journal=" + filepath.Join(dir, "journal"),
	}, more...)
}

// build returns an App that logs nothing and is closed when the test ends.
func build(t *testing.T, args []string, opts ...env.Option) (*App, *env.Lifecycle) {
	cfg := config.Parse(args)
	quiet := env.Replace(slog.New(slog.DiscardHandler))
	app, life, err := NewApp(t.Context(), cfg, quiet, env.ShutdownTimeout(cfg.ShutdownTimeout), env.Group(opts...))
	require.NoError(t, err)
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		_ = life.Close(ctx) // the tests that care have had its error
	})
	return app, life
}

func journalIn(t *testing.T, dir string) string {
	content, err := os.ReadFile(filepath.Join(dir, "journal"))
	require.NoError(t, err)
	return string(content)
}

func await[T any](t *testing.T, what string, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(patience):
		t.Fatalf("still waiting for %s", what)
	}
	return v
}

// record appends events such as "stop HTTP" to a list, which may be read after
// Close.
func record(events *[]string) env.Option {
	return env.Observe(func(e env.Event) { *events = append(*events, e.Op+" "+e.Component) })
}

func TestAddsANoteOverHTTP(t *testing.T) {
	cfg := config.Parse(flags(t.TempDir())) // with -http=127.0.0.1:0, so the system picks a port
	app := envtest.Start[App](t, env.Value(cfg), env.Replace(slog.New(slog.DiscardHandler)))

	resp, err := http.Post("http://"+app.HTTPListener.Addr().String()+"/notes", "text/plain", strings.NewReader("buy rope"))
	require.NoError(t, err)
	require.NoError(t, resp.Body.Close())
	assert.Equal(t, http.StatusCreated, resp.StatusCode)
}

func TestMigrationComesFirst(t *testing.T) {
	// Only leaves out whatever Notes does not wait for, so the order of the fields
	// cannot stand in for after=.
	var events []string
	app, life := build(t, flags(t.TempDir()), env.Only[*store.Notes](), record(&events))
	_, err := app.Notes.Add(t.Context(), "first")
	require.NoError(t, err)
	require.NoError(t, life.Close(t.Context()))
	assert.Equal(t, []string{"build DB", "build Migrate", "build Notes", "close DB"}, events)
}

func TestFailedMigrationBuildsNoServer(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "db"), []byte("this is no database"), 0o600))
	var events []string
	_, _, err := NewApp(t.Context(), config.Parse(flags(dir)), record(&events))
	require.ErrorContains(t, err, "Migrate")
	assert.Contains(t, events, "close DB")
	assert.NotContains(t, events, "build Notes")
	assert.NotContains(t, events, "build HTTP")
	assert.NotContains(t, events, "build RPC")
}

// signalOnWrite is a writer that signals when a line contains its word.
type signalOnWrite struct {
	word   string
	signal func()
}

func (w signalOnWrite) Write(line []byte) (int, error) {
	if strings.Contains(string(line), w.word) {
		w.signal()
	}
	return len(line), nil
}

func TestJobRunsWhenOn(t *testing.T) {
	t.Parallel()
	dir, beat := t.TempDir(), make(chan struct{})
	log := slog.New(slog.NewTextHandler(signalOnWrite{"heartbeat", sync.OnceFunc(func() { close(beat) })}, nil))
	app, life := build(t, flags(dir, "-heartbeat=@every 1s"), env.Replace(log))
	_, err := app.Notes.Add(t.Context(), "one")
	require.NoError(t, err)

	require.NoError(t, life.Start(t.Context()))
	await(t, "the job", beat)
	require.NoError(t, life.Close(t.Context()))
	assert.Contains(t, journalIn(t, dir), "heartbeat notes=1\n")
}

func TestJobIsNotBuiltWhenOff(t *testing.T) {
	args := flags(t.TempDir(), "-heartbeat=never")
	_, _, err := NewApp(t.Context(), config.Parse(args))
	require.ErrorContains(t, err, "-heartbeat", "the constructor refuses this schedule")

	app, life := build(t, append(args, "-jobs=false"))
	assert.Nil(t, app.Cron)
	assert.NoError(t, life.Start(t.Context()))
	assert.NoError(t, life.Close(t.Context()))
}

func TestGateComesAfterTheServers(t *testing.T) {
	app, _ := build(t, flags(t.TempDir()), env.Only[*ready.Gate]())
	assert.NotNil(t, app.HTTP)
	assert.NotNil(t, app.RPC)
}

// The README tells this order.
func TestOrderOfStopping(t *testing.T) {
	var events []string
	_, life := build(t, flags(t.TempDir()), record(&events))
	require.NoError(t, life.Start(t.Context()))
	require.NoError(t, life.Close(t.Context()))

	events = slices.DeleteFunc(events, func(e string) bool {
		return !strings.HasPrefix(e, "stop ") && !strings.HasPrefix(e, "close ")
	})
	assert.Equal(t, []string{
		"stop Gate",
		"stop RPC", "close RPC", "stop HTTP", "close HTTP", "close RPCListener", "close HTTPListener",
		"stop Cron", "close DB", "close Journal",
	}, events)
}

// storeFunc is an api.Store made of one function.
type storeFunc func(context.Context, string) (int64, error)

func (f storeFunc) Add(ctx context.Context, text string) (int64, error) { return f(ctx, text) }

// Cutting off its connection does not end a handler that ignores its context.
func TestHandlerThatNeverReturns(t *testing.T) {
	t.Parallel()
	for _, server := range servers {
		t.Run(server.field, func(t *testing.T) {
			t.Parallel()
			entered, release := make(chan struct{}), make(chan struct{})
			hang := env.Decorate(func(api.Store) api.Store {
				return storeFunc(func(context.Context, string) (int64, error) {
					close(entered)
					<-release
					return 0, errors.New("released")
				})
			})
			dir := t.TempDir()
			app, life := build(t, flags(dir, "-shutdown-timeout=2s"), hang)
			defer close(release)
			add := server.connect(t, addresses{app.HTTPListener.Addr().String(), app.RPCListener.Addr().String()})

			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			require.NoError(t, life.Start(ctx))
			ran := make(chan error, 1)
			go func() { ran <- life.Run(ctx) }()
			go func() { _, _ = add(t.Context(), "stuck") }()
			await(t, "the call", entered)
			stop()

			err := await(t, "Run", ran)
			assert.ErrorIs(t, err, context.DeadlineExceeded)
			assert.ErrorContains(t, err, "App."+server.field+":")
			assert.Contains(t, journalIn(t, dir), " down\n")
			if server.field == "RPC" { // unlike net/http, gRPC waits for its handlers
				assert.NoError(t, app.DB.Ping(), "the database was closed under the handler")
			}
		})
	}
}
