//go:build wireinject

package main

import (
	"github.com/google/wire"

	"github.com/knot/knot/examples/fromwire/service"
)

func newJob(cfg service.Config) (*service.Job, func(), error) {
	panic(wire.Build(service.Set))
}
