package dep_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

func ExampleGet() {
	app := struct{ Out *os.File }{os.Stdout}
	fmt.Fprintln(dep.Get[io.Writer](app), "found by the interface that it implements")
	// Output: found by the interface that it implements
}

func ExampleHas() {
	app := struct{ In, Out *strings.Builder }{Out: new(strings.Builder)}
	fmt.Println(dep.Has[io.Writer](app), dep.Has[io.Closer](app))
	// Output: true false
}

func ExampleLookup() {
	app := struct{ Out, Err *os.File }{os.Stdout, os.Stderr}
	_, err := dep.Lookup[*os.File](app)
	fmt.Println(errors.Is(err, dep.ErrAmbiguous))
	_, err = dep.Lookup[*strings.Builder](app)
	fmt.Println(errors.Is(err, dep.ErrMissing))
	// Output:
	// true
	// true
}

func ExampleNamed() {
	app := struct{ Host, Path string }{"localhost", "/stock"}
	fmt.Println(dep.Named[string](app, "Path"))
	// Output: /stock <nil>
}

type Index struct{ words int }

func NewIndex() *Index { fmt.Println("indexing"); return &Index{words: 3} }

func ExampleLazy() {
	type App struct{ Index dep.Lazy[*Index] }
	ctx := context.Background()
	app, life, err := env.FixEnv[App](ctx, env.Provide(NewIndex))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("started")
	for range 2 {
		index, err := app.Index.Get(ctx)
		fmt.Println(index.words, err)
	}
	fmt.Println(life.Close(ctx))
	// Output:
	// started
	// indexing
	// 3 <nil>
	// 3 <nil>
	// <nil>
}

func ExampleReady() {
	fmt.Println(dep.Ready("built by hand").Get(context.Background()))
	// Output: built by hand <nil>
}

func ExampleEnv() {
	type Words int
	type App struct {
		Words Words
		Index *Index
	}
	count := func(e dep.Env) Words { return Words(dep.Get[*Index](e).words) }
	ctx := context.Background()
	app, life, err := env.FixEnv[App](ctx, env.Provide(count, NewIndex))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(app.Words, life.Close(ctx))
	// Output:
	// indexing
	// 3 <nil>
}
