// Package dep asks for components.
//
// [Has], [Get], [Lookup] and [Named] find a component in any struct, by the rule
// that wiring follows. A constructor takes a [Lazy] to have a component built
// only when it is used, or an [Env] to choose what it needs while it runs.
// [Ref] and [Local] change a value, or a whole component, for one call tree.
package dep
