package dep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

func ExampleLocal() {
	type (
		Send    func(ctx context.Context, text string)
		Welcome func(ctx context.Context, name string)
	)
	type App struct {
		Send    Send `dep:"local"`
		Welcome Welcome
	}
	ctx := context.Background()
	app, _, err := env.FixEnv[App](ctx,
		env.Value[Send](func(_ context.Context, text string) { fmt.Println("sent:", text) }),
		env.Provide(func(send Send) Welcome {
			return func(ctx context.Context, name string) { send(ctx, "hello, "+name) }
		}))
	if err != nil {
		log.Fatal(err)
	}

	dryRun := dep.Local[Send](ctx, func(_ context.Context, text string) { fmt.Println("would send:", text) })
	app.Welcome(dryRun, "ada")
	app.Welcome(ctx, "grace")
	// Output:
	// would send: hello, ada
	// sent: hello, grace
}
