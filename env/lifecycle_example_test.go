package env_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/knot/knot/env"
)

type Cache struct{ warm bool }

func NewCache(*DB) *Cache { return &Cache{} }

func (c *Cache) Warm() { c.warm = true }
func (c *Cache) Save() { fmt.Println("save the cache") }

type Import struct{}

func NewImport() *Import { return &Import{} }

func (*Import) Run(ctx context.Context, cache *Cache) error {
	fmt.Println("the cache is warm:", cache.warm)
	return env.ErrDone
}

func ExampleLifecycle_Start() {
	type App struct {
		DB     *DB
		Import *Import `dep:"run"`
		Cache  *Cache  `dep:"start=Warm,stop=Save"`
	}
	ctx := context.Background()
	_, life, err := env.FixEnv[App](ctx, env.Value(DSN("users.db")), env.Provide(OpenDB, NewCache, NewImport))
	if err != nil {
		log.Fatal(err)
	}
	if err := life.Start(ctx); err != nil {
		log.Fatal(err)
	}
	fmt.Println(life.Run(ctx))
	// Output:
	// open users.db
	// the cache is warm: true
	// save the cache
	// close users.db
	// <nil>
}

func ExampleDecorate() {
	loudly := env.Decorate(func(next Greet) Greet {
		return func(id int) string { return strings.ToUpper(next(id)) }
	})
	greet(production, env.Value(DSN("users.db")), loudly)
	// Output:
	// open users.db
	// HELLO, USER 7 OF USERS.DB
	// close users.db
}
