package env_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
)

type (
	DSN   string
	DB    struct{ dsn DSN }
	Find  func(id int) string
	Greet func(id int) string
)

func OpenDB(dsn DSN) (*DB, error) { fmt.Println("open", dsn); return &DB{dsn}, nil }
func (db *DB) Close()             { fmt.Println("close", db.dsn) }

func NewFind(db *DB) Find {
	return func(id int) string { return fmt.Sprint("user ", id, " of ", db.dsn) }
}

func NewGreet(find Find) Greet {
	return func(id int) string { return "hello, " + find(id) }
}

type Service struct {
	DSN   DSN `dep:"input"`
	DB    *DB
	Find  Find
	Greet Greet
}

var production = env.Provide(OpenDB, NewFind, NewGreet)

// greet builds the service, greets a user and closes it.
func greet(opts ...env.Option) {
	ctx := context.Background()
	app, life, err := env.FixEnv[Service](ctx, opts...)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(app.Greet(7))
	if err := life.Close(ctx); err != nil {
		log.Fatal(err)
	}
}

func ExampleFixEnv() {
	ctx := context.Background()
	app, life, err := env.FixEnv[Service](ctx,
		env.Value(DSN("users.db")),
		env.Provide(OpenDB, NewFind, NewGreet),
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(app.Greet(7))
	fmt.Println(life.Close(ctx))
	// Output:
	// open users.db
	// hello, user 7 of users.db
	// close users.db
	// <nil>
}

func ExampleFixEnv_knot() {
	type (
		Even func(n int) bool
		Odd  func(n int) bool
	)
	type Parity struct {
		Even Even
		Odd  Odd
	}
	parity, life, err := env.FixEnv[Parity](context.Background(), env.Provide(
		func(odd Odd) Even { return func(n int) bool { return n == 0 || odd(n-1) } },
		func(even Even) Odd { return func(n int) bool { return n != 0 && even(n-1) } },
	))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(parity.Even(10), parity.Odd(10), life.Close(context.Background()))
	// Output: true false <nil>
}

func ExampleProvide() {
	// No field has the type *Secret, so it is a hidden component.
	type Secret struct{ host string }
	type App struct{ DB *DB }
	_, life, err := env.FixEnv[App](context.Background(), env.Provide(
		func() *Secret { return &Secret{"vault"} },
		func(s *Secret) (*DB, error) { return OpenDB(DSN(s.host)) },
	))
	fmt.Println(err, life.Close(context.Background()))
	// Output:
	// open vault
	// close vault
	// <nil> <nil>
}

func ExampleValue() {
	greet(production, env.Value(DSN("staff.db")))
	// Output:
	// open staff.db
	// hello, user 7 of staff.db
	// close staff.db
}

func ExampleReplace() {
	// Only Find needed the database, so it is not opened and needs no DSN.
	greet(production, env.Replace[Find](func(int) string { return "Ada" }))
	// Output: hello, Ada
}

func ExampleOverride() {
	shortFind := func(dsn DSN) Find {
		return func(id int) string { return fmt.Sprint(dsn, "#", id) }
	}
	greet(production, env.Value(DSN("users")), env.Override(shortFind))
	// Output: hello, users#7
}

func ExampleAt() {
	type App struct{ Primary, Replica *DB }
	app, life, err := env.FixEnv[App](context.Background(),
		env.At("Primary", env.Value(&DB{"east"})),
		env.At("Replica", env.Value(&DB{"west"})),
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(app.Primary.dsn, app.Replica.dsn, life.Close(context.Background()))
	// Output: east west <nil>
}

func ExampleOnly() {
	app, life, err := env.FixEnv[Service](context.Background(), production, env.Value(DSN("users.db")), env.Only[*DB]())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("Greet is built:", app.Greet != nil)
	fmt.Println(life.Close(context.Background()))
	// Output:
	// open users.db
	// Greet is built: false
	// close users.db
	// <nil>
}

// offline is the service with a fake in place of its database.
var offline = env.Group(production, env.Replace[Find](func(int) string { return "Ada" }))

func ExampleGroup() {
	fakes := env.Group(production, env.Replace[Find](func(int) string { return "Grace" }))
	greet(fakes)
	// Output: hello, Grace
}

func announce(m advice.Method, next advice.Handler) advice.Handler {
	return func(ctx context.Context, call advice.Call) error {
		fmt.Println("call", m.Component, call.Args())
		return next(ctx, call)
	}
}

func ExampleAdvise() {
	greet(offline, env.Advise[Find](announce))
	// Output:
	// call Find [7]
	// hello, Ada
}

func ExampleAdviseAll() {
	greet(offline, env.AdviseAll(announce))
	// Output:
	// call Greet [7]
	// call Find [7]
	// hello, Ada
}

func ExampleParallel() {
	type App struct {
		Sent     bool
		Received string
	}
	// Neither constructor could finish without the other running.
	line := make(chan string)
	app, life, err := env.FixEnv[App](context.Background(), env.Parallel(2), env.Provide(
		func() bool { line <- "ping"; return true },
		func() string { return <-line },
	))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(app.Received, life.Close(context.Background()))
	// Output: ping <nil>
}

func ExampleObserve() {
	greet(offline, env.Observe(func(e env.Event) { fmt.Println(e.Op, e.Component, e.Err) }))
	// Output:
	// build Greet <nil>
	// hello, Ada
}

type Job struct{}

func (Job) Run(context.Context) error { fmt.Println("work"); return nil }

func ExampleLifecycle_Run() {
	type App struct {
		DB  *DB
		Job Job `dep:"run"`
	}
	ctx := context.Background()
	_, life, err := env.FixEnv[App](ctx, env.Value(DSN("jobs.db")), env.Provide(OpenDB, func(*DB) Job { return Job{} }))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(life.Run(ctx))
	// Output:
	// open jobs.db
	// work
	// close jobs.db
	// <nil>
}

func ExampleShutdownTimeout() {
	type App struct {
		Job Job `dep:"run"`
	}
	ctx := context.Background()
	drain := func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
	_, life, err := env.FixEnv[App](ctx, env.ShutdownTimeout(time.Millisecond),
		env.Provide(func() (Job, func(context.Context) error) { return Job{}, drain }))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(errors.Is(life.Run(ctx), context.DeadlineExceeded))
	// Output:
	// work
	// true
}

func ExampleCycleError() {
	type Hen struct{}
	type Egg struct{}
	type Farm struct {
		Hen *Hen
		Egg *Egg
	}
	_, _, err := env.FixEnv[Farm](context.Background(), env.Provide(
		func(*Egg) *Hen { return &Hen{} },
		func(*Hen) *Egg { return &Egg{} },
	))
	var cycle *env.CycleError
	if errors.As(err, &cycle) {
		fmt.Println(cycle.Path)
	}
	// Output: [Hen Egg Hen]
}
