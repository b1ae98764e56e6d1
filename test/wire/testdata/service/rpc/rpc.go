// Package rpc sets up a gRPC server, which is never started.
package rpc

import (
	"github.com/google/wire"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
)

var Set = wire.NewSet(
	Options,
	grpc.NewServer,
	wire.Bind(new(grpc.ServiceRegistrar), new(*grpc.Server)),
	health.NewServer,
	wire.Bind(new(grpc_health_v1.HealthServer), new(*health.Server)),
	Register,
)

// Registered says that the services have been added to the server.
type Registered struct{}

func Options() []grpc.ServerOption { return []grpc.ServerOption{grpc.MaxRecvMsgSize(1 << 20)} }

func Register(r grpc.ServiceRegistrar, h grpc_health_v1.HealthServer) Registered {
	grpc_health_v1.RegisterHealthServer(r, h)
	return Registered{}
}
