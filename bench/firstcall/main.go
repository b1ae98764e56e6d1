// Command firstcall builds the hundred components once, in the way that its
// argument names, and prints how long that took.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"reflect"
	"runtime"
	"time"

	"go.uber.org/fx"

	"github.com/knot/knot/bench/app"
	"github.com/knot/knot/bench/parts"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: firstcall hand|knot|fx")
	}
	var byFx parts.All
	var targets []any
	for _, field := range reflect.ValueOf(&byFx).Elem().Fields() {
		targets = append(targets, field.Addr().Interface())
	}
	constructors := parts.Constructors()

	var built any
	var err error
	start := time.Now()
	switch way := os.Args[1]; way {
	case "hand":
		built = parts.ByHand()
	case "knot":
		built, _, err = app.NewApp(context.Background())
	case "fx":
		built, err = &byFx, fx.New(fx.NopLogger, fx.Provide(constructors...), fx.Populate(targets...)).Err()
	default:
		err = fmt.Errorf("unknown way %q", way)
	}
	took := time.Since(start)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(took)
	runtime.KeepAlive(built)
}
