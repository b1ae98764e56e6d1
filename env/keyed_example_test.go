package env_test

import (
	"context"
	"fmt"

	"github.com/knot/knot/env"
)

func ExampleKeyed() {
	ctx := context.Background()
	databases := env.NewKeyed(func(_ context.Context, tenant string) (string, func(context.Context) error, error) {
		fmt.Println("open", tenant)
		return tenant + ".db", func(context.Context) error {
			fmt.Println("close", tenant)
			return nil
		}, nil
	})

	for _, tenant := range []string{"north", "south", "north"} {
		db, release, err := databases.Acquire(ctx, tenant)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println("query", db)
		release()
	}
	fmt.Println(databases.Evict(ctx, "south"), databases.Len())
	fmt.Println(databases.Close(ctx), databases.Len())
	// Output:
	// open north
	// query north.db
	// open south
	// query south.db
	// query north.db
	// close south
	// <nil> 1
	// close north
	// <nil> 0
}
