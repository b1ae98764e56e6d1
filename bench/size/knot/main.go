// Command knot runs the components through generated wiring, to be weighed.
package main

import (
	"context"
	"fmt"

	"github.com/knot/knot/bench/app"
	"github.com/knot/knot/bench/size/canary"
)

func main() {
	ctx := context.Background()
	a, life, err := app.NewApp(ctx)
	if err != nil {
		panic(err)
	}
	fmt.Println(a.C99.ID, canary.Canary{}, life.Run(ctx))
}
