// Package engine builds, runs and closes a solved graph.
//
// It is the same for generated wiring and for FixEnv. They differ in one place:
// a node's constructor is called through the typed code of a [Frame] if there
// is any, and by reflection if not.
//
// Every node has a slot for its value: a field of the environment, a field of
// the generated struct of hidden components, or a variable of its own. A slot
// is written by the goroutine that builds the node and read only after that.
package engine
