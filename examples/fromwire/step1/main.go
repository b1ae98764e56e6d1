// Step1 is a program for google/wire, unchanged. depgen writes its wire_gen.go.
package main

import (
	"context"
	"log"

	"github.com/knot/knot/examples/fromwire/service"
)

func main() {
	job, cleanup, err := newJob(service.Config{DSN: "memory"})
	if err != nil {
		log.Fatal(err)
	}
	defer cleanup()
	if err := job.Run(context.Background()); err != nil {
		log.Print(err)
	}
}
