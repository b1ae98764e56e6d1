package kratos

import (
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/go-kratos/kratos/v2/log"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/knot/knot/env"
)

// A stop that waited for the deadline, or for half of it, would outlast patience.
const (
	deadline = time.Hour
	patience = 30 * time.Second
)

func TestMain(m *testing.M) {
	log.SetLogger(log.NewStdLogger(io.Discard))
	os.Exit(m.Run())
}

// reflected has the fields and tags of Servers, but not its generated wiring.
type reflected Servers

type builder func(context.Context, Handle) (*Servers, *env.Lifecycle, error)

// eachWiring runs test with both ways to build Servers. Neither may leave a
// goroutine behind.
func eachWiring(t *testing.T, test func(*testing.T, builder)) {
	timeout := env.ShutdownTimeout(deadline)
	for name, build := range map[string]builder{
		"generated": func(ctx context.Context, handle Handle) (*Servers, *env.Lifecycle, error) {
			return NewServers(ctx, handle, timeout)
		},
		"reflective": func(ctx context.Context, handle Handle) (*Servers, *env.Lifecycle, error) {
			servers, life, err := env.FixEnv[reflected](ctx, providers, env.Value(handle), timeout)
			return (*Servers)(servers), life, err
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Cleanup(func() { goleak.VerifyNone(t) })
			test(t, build)
		})
	}
}

// A client calls one of the servers.
type client struct {
	call func() error
	// draining is called during a call. Its channel is closed once the server has
	// begun to stop.
	draining func() <-chan struct{}
}

func httpClient(t *testing.T, servers *Servers) client {
	endpoint, err := servers.HTTP.Endpoint()
	require.NoError(t, err)
	c := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	return client{
		call: func() error {
			resp, err := c.Get(endpoint.String())
			if err != nil {
				return err
			}
			if resp.StatusCode != http.StatusOK {
				err = errors.New(resp.Status)
			}
			return errors.Join(err, resp.Body.Close())
		},
		draining: func() <-chan struct{} {
			begun := make(chan struct{})
			servers.HTTP.RegisterOnShutdown(sync.OnceFunc(func() { close(begun) }))
			return begun
		},
	}
}

func rpcClient(t *testing.T, servers *Servers) client {
	endpoint, err := servers.RPC.Endpoint()
	require.NoError(t, err)
	conn, err := grpc.NewClient("passthrough:///"+endpoint.Host, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, conn.Close()) })
	return client{
		call: func() error {
			_, err := grpc_health_v1.NewHealthClient(conn).Check(t.Context(), &grpc_health_v1.HealthCheckRequest{})
			return err
		},
		draining: func() <-chan struct{} {
			begun := make(chan struct{})
			go func() {
				defer close(begun)
				conn.WaitForStateChange(t.Context(), connectivity.Ready) // at the server's GOAWAY
			}()
			return begun
		},
	}
}

func inBackground(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return result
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

func TestRequestInFlightFinishes(t *testing.T) {
	for name, connect := range map[string]func(*testing.T, *Servers) client{"HTTP": httpClient, "gRPC": rpcClient} {
		t.Run(name, func(t *testing.T) {
			eachWiring(t, func(t *testing.T, build builder) {
				entered, release := make(chan struct{}), make(chan struct{})
				servers, life, err := build(t.Context(), func(ctx context.Context) error {
					close(entered)
					<-release
					return ctx.Err()
				})
				require.NoError(t, err)
				c := connect(t, servers)

				ctx, stop := context.WithCancel(t.Context())
				defer stop()
				ran := inBackground(func() error { return life.Run(ctx) })
				answered := inBackground(c.call)
				await(t, "the request", entered)
				draining := c.draining()

				stop()
				await(t, "the server to drain", draining)
				assert.Empty(t, ran, "Run has returned under a request")
				close(release)

				assert.NoError(t, await(t, "the answer", answered))
				assert.NoError(t, await(t, "Run", ran))
			})
		})
	}
}

// Stop races with the Start that has just been launched, so this is tried often.
func TestCloseRightAfterStart(t *testing.T) {
	eachWiring(t, func(t *testing.T, build builder) {
		for range 200 {
			_, life, err := build(t.Context(), func(context.Context) error { return nil })
			require.NoError(t, err)
			require.NoError(t, life.Start(t.Context()))
			closed := inBackground(func() error { return life.Close(context.Background()) })
			require.NoError(t, await(t, "Close", closed))
		}
	})
}
