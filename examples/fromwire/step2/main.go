// Step2 ships what step1 does. Its tests build the injector's providers as an
// environment, with fakes and advice.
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
