// Package service is the part of the program that all three steps share. It was
// written for google/wire, and knows nothing of knot.
package service

import (
	"context"
	"fmt"

	"github.com/google/wire"

	"github.com/knot/knot/examples/fromwire/greet"
	"github.com/knot/knot/examples/fromwire/store"
)

// Config is what the service is started with.
type Config struct{ DSN store.DSN }

// Set provides a *Job, given a Config.
var Set = wire.NewSet(
	store.Set,
	greet.Set,
	wire.Bind(new(greet.Users), new(*store.DB)),
	wire.FieldsOf(new(Config), "DSN"),
	NewJob,
)

// A Job greets the first user.
type Job struct{ greeter *greet.Service }

// NewJob returns a job that has not run yet.
func NewJob(greeter *greet.Service) *Job { return &Job{greeter} }

// Run prints the greeting.
func (j *Job) Run(ctx context.Context) error {
	text, err := j.greeter.Greet(ctx, 1)
	if err == nil {
		fmt.Println(text)
	}
	return err
}
