// Command reflective runs the components through FixEnv, which calls methods by
// name, to be weighed.
package main

import (
	"context"
	"fmt"

	"github.com/knot/knot/bench/parts"
	"github.com/knot/knot/bench/size/canary"
	"github.com/knot/knot/env"
)

func main() {
	ctx := context.Background()
	all, life, err := env.FixEnv[parts.All](ctx, env.Provide(parts.Constructors()...))
	if err != nil {
		panic(err)
	}
	fmt.Println(all.C99.ID, canary.Canary{}, life.Run(ctx))
}
