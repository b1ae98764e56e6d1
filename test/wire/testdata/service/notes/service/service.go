// Package service offers notes.
package service

import (
	"context"

	"example.com/service/notes/store"
	"github.com/google/wire"
)

var Set = wire.NewSet(store.New, wire.Bind(new(Store), new(*store.Store)), wire.Struct(new(Service), "*"))

type Store interface {
	Add(ctx context.Context, text string) (uint, error)
}

type Service struct{ Store }
