// Step3 runs from an environment over the same sets. The injector is gone, and knot
// runs the job and closes the database.
package main

import (
	"context"
	"log"

	"github.com/knot/knot/examples/fromwire/service"
)

//go:generate go tool depgen

//dep:env use=service.Set explicit
type App struct {
	Config service.Config `dep:"input"`
	Job    *service.Job   `dep:"run"`
}

func main() {
	ctx := context.Background()
	_, life, err := NewApp(ctx, service.Config{DSN: "memory"})
	if err != nil {
		log.Fatal(err)
	}
	if err := life.Run(ctx); err != nil {
		log.Fatal(err)
	}
}
