//go:build wireinject

package main

import (
	"context"

	"example.com/service/conf"
	"example.com/service/database"
	files "example.com/service/files/service"
	notes "example.com/service/notes/service"
	"example.com/service/rpc"
	"github.com/google/wire"
)

// initApp builds the whole service.
func initApp(ctx context.Context, c *conf.Config) (*App, func(), error) {
	panic(wire.Build(conf.Set, database.Set, notes.Set, files.Set, rpc.Set, wire.Struct(new(App), "*")))
}
