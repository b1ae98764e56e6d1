// Health checks every component that can be checked, without a list to keep.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"maps"
	"slices"
)

//go:generate go tool depgen

//dep:env
type App struct {
	Cache  *Cache
	Queue  *Queue
	Checks map[string]Pinger `dep:"all"` // by field name
	Health *Health
}

type Pinger interface{ Ping(context.Context) error }

type Health struct{ checks map[string]Pinger }

func NewHealth(checks map[string]Pinger) *Health { return &Health{checks} }

// Ping makes Health a Pinger too. It is left out of the group, which it needs.
func (h *Health) Ping(ctx context.Context) error {
	var failures []error
	for _, name := range slices.Sorted(maps.Keys(h.checks)) {
		if err := h.checks[name].Ping(ctx); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", name, err))
		}
	}
	return errors.Join(failures...)
}

type Cache struct{}

func NewCache() *Cache                    { return &Cache{} }
func (*Cache) Ping(context.Context) error { return nil }

type Queue struct{}

func NewQueue() *Queue                    { return &Queue{} }
func (*Queue) Ping(context.Context) error { return errors.New("no broker") }

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(app.Checks), "checks")
	fmt.Println(app.Health.Ping(ctx))
	if err := life.Close(ctx); err != nil {
		log.Fatal(err)
	}
}
