// Package dep finds a component by its type, builds one late, or swaps one for a
// single call. A program whose constructors just take parameters does not need it.
//
// [Get] finds a component in any struct, by the rule that wiring follows:
//
//	app := struct{ Out *os.File }{os.Stdout}
//	fmt.Fprintln(dep.Get[io.Writer](app), "found by the interface that it implements")
//
// [Lookup] returns an error where Get panics, [Has] only asks, and [Named] goes by
// a field's name. They see exported fields, and no hidden components. "depgen vet"
// checks such calls before they run.
//
// A lookup returns what the field holds. For a component of a concrete type that is
// the value without its advice, even if you ask for an interface. To get the
// advised one, add a from= field of that interface.
//
// # Laziness
//
// Every field is built before its environment is returned, unless it asks
// otherwise:
//
//   - A field of type [Lazy] is built at its first Get, or at once if a constructor
//     needs the plain value. So is a hidden component that is taken only as a Lazy.
//   - A func, interface or record (a struct of exported funcs) that is tagged lazy
//     is built at its first call. If that fails, the call returns the error, or
//     panics if it has no error result.
//
// A lazy component is built once however many goroutines ask, and is closed after
// the components that got it. Once its turn to close has come, asking for it gives
// env.ErrClosed. If its constructor panics after the caller has given up, the
// environment's Close reports that.
//
// # Cycles
//
// A cycle is legal if one of its edges asks for a func, a record, a lazy interface
// or a Lazy. That edge gets a stand-in, which forwards to the finished and advised
// component, and builds it first if need be. Edges outside cycles get the component
// itself. A func can also ask for itself, so that its recursive calls pass through
// its advice.
//
// Constructors may keep stand-ins, and may call them, but not in a circle: the
// build then returns an *env.CycleError, under env.Parallel too. A goroutine that a
// constructor starts waits in a stand-in until the component is built. If the
// constructor waits for that goroutine in turn, nothing can see the circle, and the
// wait ends with the build's context.
//
// # Taking the environment
//
// A constructor that takes an [Env] runs in its turn, and Get builds what it asks
// for. The with= tags of its field apply to those lookups.
//
// A constructor may also take a pointer to the environment's struct. It then runs
// alone, after every component that does not need it, and can capture the funcs and
// records that are still to come. Nothing writes to the struct once the build has
// returned it.
//
// What a constructor reads in either way is not checked before it runs, and is not
// in the graph.
//
// # Changes for one call
//
// [Ref] changes a value, and [Local] a whole component, for the calls that are made
// with one context. So a return or a panic undoes the change, and a goroutine with
// another context never sees it.
//
// Local needs a func, record or interface field that is tagged local, and changes
// nothing without one. The innermost Local wins. Two local fields of one type are
// an error, also when one is a parent's.
//
// An advice.Cache on the field, or on a component above it, keeps answers that were
// made under Local and serves them to every caller. Give it a Key that tells those
// calls apart.
package dep
