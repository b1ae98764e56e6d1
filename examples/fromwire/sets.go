package main

import (
	"github.com/google/wire"

	"github.com/knot/knot/examples/fromwire/greet"
	"github.com/knot/knot/examples/fromwire/store"
)

// Config is what the service is started with.
type Config struct{ DSN store.DSN }

var serviceSet = wire.NewSet(
	store.Set,
	greet.Set,
	wire.Bind(new(greet.Users), new(*store.DB)),
	wire.FieldsOf(new(Config), "DSN"),
)
