// Command fx runs the components through fx, to be weighed.
package main

import (
	"fmt"

	"go.uber.org/fx"

	"github.com/knot/knot/bench/parts"
	"github.com/knot/knot/bench/size/canary"
)

func main() {
	fx.New(fx.Provide(parts.Constructors()...), fx.Invoke(func(c *parts.C99) { fmt.Println(c.ID, canary.Canary{}) })).Run()
}
