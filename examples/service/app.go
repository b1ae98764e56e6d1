package main

import (
	"database/sql"
	"log/slog"
	"net"
	"net/http"
	"os"

	"github.com/robfig/cron/v3"
	"google.golang.org/grpc"

	"github.com/knot/knot/env"
	"github.com/knot/knot/examples/service/internal/api"
	"github.com/knot/knot/examples/service/internal/config"
	"github.com/knot/knot/examples/service/internal/jobs"
	"github.com/knot/knot/examples/service/internal/journal"
	"github.com/knot/knot/examples/service/internal/ready"
	"github.com/knot/knot/examples/service/internal/store"
)

//go:generate go tool depgen

// App is the whole service. It is built from the top down, and stopped and closed
// from the bottom up.
//
//dep:env use=providers
type App struct {
	Config  config.Config `dep:"input"`
	Log     *slog.Logger
	Journal *journal.Journal

	DB      *sql.DB
	Migrate struct{}     `dep:"invoke=store.Migrate"`
	Notes   *store.Notes `dep:"after=Migrate"`

	Cron *cron.Cron `dep:"start,stop,if=Config.Jobs"`

	HTTPListener net.Listener `dep:"new=listenHTTP"`
	RPCListener  net.Listener `dep:"new=listenRPC"`

	// stop= waits for the calls in flight. At the deadline, close= cuts them off.
	HTTP *http.Server `dep:"run=Serve,with=HTTPListener,stop=Shutdown,close=Close"`
	RPC  *grpc.Server `dep:"run=Serve,with=RPCListener,stop=GracefulStop,close=Stop"`

	// Gate starts after the servers, so it stops before them.
	Gate *ready.Gate `dep:"start,stop,after=HTTP,after=RPC"`
}

var providers = env.Provide(
	newLogger, journal.Open, store.Open, jobs.NewCron,
	ready.NewProbe, api.NewHTTPServer, api.NewRPCServer,
)

func newLogger() *slog.Logger {
	return slog.New(slog.NewTextHandler(os.Stderr, nil))
}

func listenHTTP(cfg config.Config, log *slog.Logger) (net.Listener, error) {
	return listen(log, "http", cfg.HTTPAddr)
}

func listenRPC(cfg config.Config, log *slog.Logger) (net.Listener, error) {
	return listen(log, "grpc", cfg.RPCAddr)
}

// listen runs during the build, so a port that is taken fails the service before
// anything has started.
func listen(log *slog.Logger, protocol, addr string) (net.Listener, error) {
	l, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, err
	}
	log.Info("listening", protocol, l.Addr())
	return l, nil
}
