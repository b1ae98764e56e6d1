// Package depvet holds the checks of "depgen vet" as an analyzer. They find calls
// of knot's packages that cannot work, such as a fake that replaces nothing.
//
// A team's own linter lists [Analyzer] beside others, for multichecker.Main:
//
//	analyzers := []*analysis.Analyzer{lostcancel.Analyzer, depvet.Analyzer}
//
// The command depvet runs it alone, or under go vet.
//
// # What it reports
//
//   - A dep.Get, Lookup or Named for which the struct has no exported component, or
//     several, or whose field has another type, or whose argument is no struct.
//   - An env.Replace, Override, Decorate, Only or Advise that matches no component,
//     or several fields, and an env.At whose field is missing or does not fit.
//   - An env.FixEnv or a function of envtest whose environment is no struct, and an
//     envtest.Get that finds no component, or several fields.
//   - An env.Advise or advice.Wrap of an interface with no proxy, or of a type that
//     cannot be wrapped, and a Wrap of a fake's own type, or whose result is
//     unused.
//   - A dep.Local, an advice.Lease or a transaction of a type that no local field
//     has, as when it is inferred from a fake.
//   - A discarded context from Ref.Set, Ref.Modify, dep.Local or dep.WithRef.
//   - A discarded Lifecycle, unless only the error is kept.
//
// Options are checked where they are passed to a generated function, env.FixEnv or
// envtest. They are followed through env.Group, env.At, slice literals, and
// variables of the same package that are assigned once.
//
// It also gives depgen's warnings, and those that need the bodies of your
// functions, as diagnostics of the category "warning". For those it follows calls
// up to three deep, and reads the files on disk with the tags in GOFLAGS.
//
// # Where it is silent
//
//   - A type that depends on a type parameter, an environment held in an any or a
//     dep.Env, or a field name that is not a constant.
//   - dep.Has, since no is a fair answer, and a lookup in a function that asks
//     dep.Has for the same type.
//   - Several fields that fit a lookup, if some may be nil: in a plain struct, as
//     inputs, or in a function that calls env.Only.
//   - An option that matches no field, if another option of the same build comes
//     from a function or a parameter. That one might add a hidden component.
//   - An option that matches several hidden components.
//
// An analyzer does not see a package's importers, which may generate the proxy or
// declare the local field that a library relies on. So it reports the lack of one
// only in package main, in tests, in a package that declares an environment, and
// for the proxy of an unexported interface. "depgen vet" also reads the importers
// in the module or workspace, and so checks libraries too.
package depvet
