// Package advice wraps the calls of components in behaviour that is written once:
// logging, retries, caching, transactions.
//
// An [Advice] works on any method, whatever its signature. [Wrap] puts some around
// a value, the first outermost:
//
//	users := advice.Wrap(newUsers(), advice.Log(logger), advice.Retry(advice.RetryPolicy{Attempts: 3}))
//	name, err := users.Get(ctx, 1)
//
// In an environment an Advice is a component like any other, and the tag
// advise=Field puts it around another. From the outside in, advice stacks as the
// options env.Advise and env.AdviseAll, the tag global, and advise=. An advice
// field that is nil is left out, so configuration can turn one off.
//
// # What can be wrapped
//
// A func can be wrapped, and so can a record: a struct, or a pointer to one, whose
// fields are all exported funcs. An interface can be wrapped if the command depgen
// has generated a proxy for it. A component of any other type is wrapped where a
// constructor takes it as an interface.
//
// depgen writes a proxy for each interface of an environment that a tag needs one
// for, or that is declared in the same Go module. For any other, put //dep:proxy on
// the interface, or "//dep:proxy io.Reader" anywhere in a file. Funcs and records
// get typed proxies too where depgen sees them. Otherwise they go through
// reflect.MakeFunc, which is slower and does not know the names of parameters.
//
// A component's calls to its own methods do not pass through its advice. A proxy
// has the methods of its interface and no others, but the lifecycle still finds
// Close and Run on the component itself. Unexported methods of another package,
// such as gRPC's mustEmbedUnimplemented methods, reach the component without
// advice. On a lazy field they panic, and a dep.Local value does not get them.
//
// A proxy that nothing asks for must not break a build. So depgen leaves it out if
// the interface has other methods on another platform, if a signature cannot be
// written once for all platforms, or if it would make go vet fail, as a parameter
// that holds a sync.Mutex does. Wrap and env.Advise then fail, and say to add
// //dep:proxy; put that in each platform's file if the methods differ.
// env.AdviseAll passes over such a component, so depgen leaves out nothing in a
// package that calls env.AdviseAll outside its tests.
//
// # Methods that advice cannot serve
//
// Only a leading context.Context and a trailing error count as a method's context
// and error. Advice that has no use without them leaves the method alone, as
// [Timeout] and [Retry] do. Advice that would be unsafe refuses the method, as
// [Lease] does: Wrap then panics, and a build fails. Leave such a method out with
// [When].
//
// With no context, a caller cannot interrupt the delays of Retry, nor give up
// waiting in a [Cache]. With no error result, an error from advice becomes a panic.
//
// # Order
//
// This order, outermost first, suits most components:
//
//  1. [Log], [Stack] and tracing see what the caller sees. Inside Retry they would
//     see each attempt.
//  2. [Recover] gives those an error, and a panic is not retried.
//  3. [Cache] borrows nothing for a hit. Inside the component's own transaction it
//     would never be used.
//  4. [Timeout] here sets one deadline for all attempts.
//  5. [Retry] gives each attempt a new transaction.
//  6. [Timeout] here sets a deadline for each attempt.
//  7. [Lease], or a transaction, then lasts no longer than it must.
//
// # Writing advice
//
// Decide whatever does not depend on the call before you return the [Handler]. In
// the handler, [Arg] and [Result] read or change a value in place, [Call.Args] and
// [Call.Results] copy values of any type, and [Call.SetResults] answers without
// calling the component.
//
// Through a generated proxy, a call allocates nothing if its advice only passes it
// on, since the memory of its arguments is reused. If advice reads or changes them,
// each call of that method makes one allocation. Advice never sees another call's
// values: a [Call] that is kept without [Call.Clone] panics once its memory has
// been reused.
package advice
