// Package kratos tests that the servers of kratos start and stop from tags alone.
package kratos

//go:generate go tool depgen

import (
	"context"
	"net/http"

	kgrpc "github.com/go-kratos/kratos/v2/transport/grpc"
	khttp "github.com/go-kratos/kratos/v2/transport/http"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/knot/knot/env"
)

// Servers is an environment with both servers. The Start method of each blocks
// until Stop, and the context of each request derives from the one it was given.
//
//dep:env use=providers
type Servers struct {
	Handle Handle        `dep:"input"`
	HTTP   *khttp.Server `dep:"run=Start,stop"`
	RPC    *kgrpc.Server `dep:"run=Start,stop"`
}

var providers = env.Provide(newHTTP, newRPC)

// Handle answers the requests of both servers.
type Handle func(context.Context) error

const loopback = "127.0.0.1:0"

// The servers have no timeout, so only stopping can end a request's context.

func newHTTP(handle Handle) *khttp.Server {
	server := khttp.NewServer(khttp.Address(loopback), khttp.Timeout(0))
	server.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if err := handle(r.Context()); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
	return server
}

func newRPC(handle Handle) *kgrpc.Server {
	server := kgrpc.NewServer(kgrpc.Address(loopback), kgrpc.Timeout(0), kgrpc.CustomHealth())
	grpc_health_v1.RegisterHealthServer(server, health{handle: handle})
	return server
}

// health stands for any service: it needs no .proto file of its own.
type health struct {
	grpc_health_v1.UnimplementedHealthServer
	handle Handle
}

func (h health) Check(ctx context.Context, _ *grpc_health_v1.HealthCheckRequest) (*grpc_health_v1.HealthCheckResponse, error) {
	return &grpc_health_v1.HealthCheckResponse{}, h.handle(ctx)
}
