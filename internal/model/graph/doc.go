// Package graph decides what is built from what, and in which order. It holds
// the one rule that depgen, FixEnv, dep and depvet share, over an abstract
// [Type], so it knows neither go/types nor reflect.
//
// A [Graph] passes through these stages:
//
//	New      lays out the struct: fields, modules, parents
//	Link     gives every component a source and resolves what it needs
//	Restore  does the same from the result that generated code recorded
//	Replace  puts other sources in place
//	Decorate adds decorators
//	Solve    places advice, ties knots, prunes and orders, and returns the plan
//
// A mistake in one component is kept with it, and Solve reports it only if
// that component is needed.
package graph
