// Package engine carries out a plan: it builds an environment, starts it, and
// closes it. It decides nothing that a plan could have said.
//
// It is the same for generated wiring and for FixEnv. They differ in one place:
// a step's constructor is called through the typed code of a [Frame] if there is
// any, and through [Support.Build] if not.
//
// A [Life] is one environment. Its parts each have one job and at most one lock:
//
//	slots     where the values are
//	contexts  the constructors' contexts
//	builder   who is building what, if that is not one goroutine in order
//	owners    which component brought a value in
//	running   what has been started
//	shutdown  how far closing has come
//
// A plain environment, with nothing to start, close or offer, has only slots
// and running: see parts.go.
//
// A part calls no other while it holds its lock, except that the builder calls
// contexts. To follow a build or a rollback, read build.go and construct.go; for
// Start and Run, start.go; for a shutdown, close.go, teardown.go and deadline.go.
package engine
