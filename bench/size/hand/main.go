// Command hand wires the components by hand, to be weighed.
package main

import (
	"fmt"

	"github.com/knot/knot/bench/parts"
	"github.com/knot/knot/bench/size/canary"
)

func main() { fmt.Println(parts.ByHand().C99.ID, canary.Canary{}) }
