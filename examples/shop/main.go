// Shop is an HTTP service that takes orders, keeps them in SQLite and ships them
// in the background. Only this package imports knot.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/knot/knot/examples/shop/internal/config"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "shop:", err)
		os.Exit(1)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	_, life, err := NewApp(ctx, config.Parse(os.Args[1:]))
	if err != nil {
		return err
	}
	return life.Run(ctx) // serves until ctx ends, then closes everything
}
