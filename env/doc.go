// Package env builds, runs and closes an application from its components.
//
// An environment is a struct with a field for each component, and a constructor is
// an ordinary function that makes one from others. [FixEnv] calls the constructors
// in order, and returns the struct with a [Lifecycle] that closes it:
//
//	type Service struct {
//		DSN   DSN `dep:"input"`
//		DB    *DB
//		Find  Find
//		Greet Greet
//	}
//	// ...
//	app, life, err := env.FixEnv[Service](ctx,
//		env.Value(DSN("users.db")),
//		env.Provide(OpenDB, NewFind, NewGreet),
//	)
//	// ...
//	fmt.Println(app.Greet(7))
//	fmt.Println(life.Close(ctx))
//
// Most programs mark the struct with //dep:env, and let the command depgen generate
// a function such as NewService, so that mistakes are found before the program
// runs. That function takes the same [Option] values as FixEnv, and follows the
// same rules. "depgen help" lists the tags that a field can have.
//
// # Building
//
// Every missing, ambiguous or circular dependency is reported before a constructor
// runs. If a constructor fails or panics, or the context ends, what has been built
// is closed, with a context that is still live. The error names the component and
// who needed it. A crash shows the constructor's own stack, even if that ran on
// another goroutine.
//
// A constructor returns its value, then optionally a cleanup, then optionally an
// error. A cleanup is a func(), a func() error or a func(context.Context) error. It
// may also be the *Lifecycle of a nested environment, which is closed with its
// component and is not run. So a generated function can be a constructor.
//
// A constructor may keep its context, which has the build's values and no deadline.
// It is cancelled if the build is, with the same cause, or else just before the
// component is closed. So a cleanup can wait for a goroutine that watches it. An
// input of type context.Context takes its place if it is tagged default or named by
// with=. Start and run methods keep their own contexts, and so do a child's
// constructors.
//
// A function that invoke= names runs once, and under [Parallel] it runs alone.
//
// Decorators and overrides can be listed in use= as well as passed as options. A
// module's come first, then the environment's, then the options.
//
// # Starting
//
// The tags start and run name a method that may take a context and components, and
// may return an error. Those components are dependencies, and a with= that the
// constructor does not use goes to the method. On a func with no method Run, the
// tag run calls the func. A component tagged run is called a runner.
//
// [Lifecycle.Start] waits for each start method, and launches each runner without
// waiting. Once a start method has returned, its context lives until its component
// stops.
//
// The tags stop and close= name a method that may take a context, and may return an
// error or a context to wait for. A stop method is called only if the component was
// started or run, and may be called before a runner is listening. A runner with
// neither a context nor a stop method is stopped by closing it. If nothing would
// close it, that is an error, or a warning where only the build can be sure.
//
// # Stopping
//
// Components are stopped and closed one at a time, dependents first and otherwise
// the last field first. A server can use a component without needing it, so three
// rules come before the order of the fields:
//
//   - Runners stop before anything that an invoke= function was given is closed,
//     unless that thing needs a runner itself. So routes that are registered by a
//     side effect keep their database while the server drains.
//   - The first parameter of such a function is taken to be what the others are
//     registered with, as in addRoutes(mux, queue). A started component or a runner
//     that is the first, or needs it, stops before all the others.
//   - Constructors may take the environment itself, as an *App. A started component
//     or a runner that needs such a constructor stops before any other component
//     that takes *App is closed.
//
// The error that a runner returns while it stops is reported, unless it only says
// that the runner stopped. Those errors are context.Canceled, http.ErrServerClosed,
// net.ErrClosed, [ErrClosed] and grpc.ErrServerStopped. For a runner that is
// stopped by closing it, they also include io.EOF, io.ErrClosedPipe and
// os.ErrClosed.
//
// # When time runs short
//
// The deadline is that of the context given to [Lifecycle.Close], or for
// [Lifecycle.Run] the [ShutdownTimeout]. Two closers never run at once before it.
//
// Halfway there, the context of a component whose stop method has not returned is
// cancelled. Until then it is live, because servers such as kratos's derive each
// request's context from it. If one runner is holding up the shutdown, the other
// runners are also told to stop, except those that something running needs. Their
// contexts live for half of the time that is left.
//
// At the deadline the waiting ends:
//
//   - The component that is still stopping is closed. If a Shutdown method gave up,
//     Close is called too. No method is called twice. If the component was still
//     starting and then succeeds, it is stopped afterwards.
//   - What a stuck component needs stays open until that component returns. A
//     constructor that takes the environment itself needs everything. The Close of
//     an http.Server returns without waiting for handlers, so a stuck handler may
//     find its database closed.
//   - Everything else is stopped and closed now, each with a fresh context of 5
//     seconds. These may overlap.
//
// Run waits 5 seconds more for all that, and Close 100 ms. The error names each
// component that overran. Closing goes on in the background, and a later Close
// waits for it.
//
// # Who closes what
//
// The first of these that a component has decides how it is closed:
//
//  1. The tag close=-, for which nothing is called.
//  2. The tag close=Method. That method is called, and then the cleanup if there is
//     one.
//  3. A cleanup.
//  4. A method Shutdown(context.Context) error.
//  5. A method Close, with or without a context or an error.
//
// An environment marked "//dep:env explicit" does without the last two. For an
// interface they go by the dynamic type of the value, before decorators and advice.
// It is no failure if such a method finds the value closed already, with
// net.ErrClosed or os.ErrClosed.
//
// The first component that brings a value in is its owner, and no other closes it.
// If a second constructor returns the same pointer, it is left alone. These values
// have an owner already:
//
//   - An input, a value given to [Value] or [Replace], and what an exported field
//     of an input holds.
//   - The components of every ancestor and of nested environments, hidden and lazy
//     ones included.
//   - A closer that any such value embeds.
//
// A type that embeds a closer with another owner, as struct{ *sql.DB } may, is not
// closed unless close= says so, because its Close is probably that value's. The
// declared type of the embedded field decides: a type that embeds an io.Writer is
// closed, and should not close the writer.
//
// The tag fields closes nothing that its struct holds. Ownership goes by identity,
// and nothing searches inside values. A constructor that returns something shared,
// such as os.Stdout or an unexported field of another component, needs close=-.
//
// # Children
//
// An environment that embeds a pointer to another, tagged input, is its child. The
// child sees the parent's components, prefers its own, and never closes the
// parent's. Building one costs the same under a parent of any size. [Keyed] keeps a
// child, or any other handle, for each of many keys.
//
// A child gets what its parent's own consumers get. If a test replaced the parent's
// Mailer with a fake, the child gets that fake, and all children share a cache that
// wraps a parent's component. A parent's global advice does not wrap a child's own
// components.
//
// The child still reads the parent's fields as they are. A field that was assigned
// by hand wins, one that [Only] or [Replace] left out is nil, and a parent that is
// a literal or a copy gives just its fields.
//
// Children can be built while the parent's servers drain. Once the parent has
// closed a component, or something that it was made from, building a child that
// needs it fails with [ErrClosed].
package env
