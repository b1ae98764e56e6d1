// Service takes notes over HTTP and gRPC, and loses none when it is told to stop.
// Only this package imports knot.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/knot/knot/env"
	"github.com/knot/knot/examples/service/internal/config"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "service:", err)
		os.Exit(1)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	cfg := config.Parse(os.Args[1:])
	_, life, err := NewApp(ctx, cfg, env.ShutdownTimeout(cfg.ShutdownTimeout))
	if err != nil {
		return err
	}
	return life.Run(ctx) // serves until ctx ends, then stops and closes everything
}
