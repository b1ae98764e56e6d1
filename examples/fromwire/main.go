// Fromwire is a service that was written for google/wire. It is built twice from
// the same provider sets: by its injector, and as an environment.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/knot/knot/examples/fromwire/greet"
)

func main() {
	ctx, cfg := context.Background(), Config{DSN: "memory"}
	if err := errors.Join(withInjector(ctx, cfg), withEnvironment(ctx, cfg)); err != nil {
		log.Fatal(err)
	}
}

func withInjector(ctx context.Context, cfg Config) error {
	service, cleanup, err := newService(cfg)
	if err != nil {
		return err
	}
	defer cleanup()
	return serve(ctx, service)
}

func withEnvironment(ctx context.Context, cfg Config) error {
	app, life, err := NewApp(ctx, cfg)
	if err != nil {
		return err
	}
	return errors.Join(serve(ctx, app.Service), life.Close(ctx))
}

func serve(ctx context.Context, service *greet.Service) error {
	text, err := service.Greet(ctx, 1)
	if err == nil {
		fmt.Println(text)
	}
	return err
}
