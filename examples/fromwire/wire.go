//go:build wireinject

package main

import (
	"github.com/google/wire"

	"github.com/knot/knot/examples/fromwire/greet"
)

func newService(cfg Config) (*greet.Service, func(), error) {
	panic(wire.Build(serviceSet))
}
