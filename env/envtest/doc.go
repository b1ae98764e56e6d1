// Package envtest builds an application's production wiring in a test, with fakes
// in place of some components.
//
//	//dep:fake Notes
//
//	func TestFullDisk(t *testing.T) {
//		full := &FakeNotes{AddFunc: func(context.Context, string) error { return errors.New("disk full") }}
//		api := envtest.Get[*API, App](t, env.Replace[Notes](full))
//		// ...
//	}
//
// [Get] builds one component of the environment App, [New] builds them all, and
// [Start] also starts them. Each takes the options of package env, fails the test
// on an error, and closes what it has built when the test ends. That has 30
// seconds, or for Start the [env.ShutdownTimeout]. Each call builds its own
// components, so tests can run in parallel.
//
// # What is built
//
// What only a replaced component needed is not built, and its field stays zero:
// replace every repository, and no database is opened. You may leave out an input
// that nothing built needs, but not a parent. A group still needs its members, and
// a constructor that takes the environment itself needs every field.
//
// An invoke= still runs when you replace what it uses. Under Get or [env.Only] it
// runs only if something that is built names it in after=.
//
// A constructor given to [env.Override] that takes the type it overrides gets its
// own result. To wrap the real component, use [env.Decorate] or [env.Advise].
//
// A component of a concrete type has its advice only where it is handed over as an
// interface. So Get of that type returns the bare component, and Get of the
// interface returns it inside its transaction and retries.
//
// # Fakes
//
// The command depgen generates a fake for each interface that a //dep:fake comment
// names, or stands directly above. The fake of Notes is FakeNotes, and that of an
// unexported notes is fakeNotes, unless name= gives another. Funcs and structs of
// funcs need no generated fake.
//
// The interface may be another package's: order.Ledger if the file imports that
// package, or net/http.RoundTripper. A generic interface gets a generic fake,
// unless you name an instance such as Store[string, int]. If the interface has
// unexported methods of another package, as a gRPC server's does, the fake embeds
// the interface to get them.
//
// With with=calls, which needs Go 1.21, a method Take gets a method TakeCalls. That
// returns a struct for each call so far, in order, with a field for each parameter:
// item gives Item, id gives ID, and an unnamed second parameter gives Arg2.
//
//   - You may call the fake and read its calls from any goroutine. Set its funcs
//     before the calls begin.
//   - A call is recorded before its func runs. A slice argument is copied then, so
//     its caller may reuse it. Maps, pointers and the slices inside a value are not
//     copied.
//   - ResetCalls forgets the calls of all methods, and there is none for a single
//     method. To read the calls of a method Reset, use ResetCalls_.
//   - A generated name gives way to the interface's methods, and to methods that
//     you write for the fake. If one of those is called TakeCalls, the generated
//     method is TakeCalls_.
package envtest
