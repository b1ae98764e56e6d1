// Depgen generates the wiring of knot environments, their proxies and fakes, and
// the injectors of google/wire.
//
// Mark a struct of components, and go generate writes the function NewApp that
// builds it:
//
//	//go:generate go tool depgen
//
//	//dep:env
//	type App struct {
//		Name    string   `dep:"input"` // a parameter of NewApp
//		Greeter *Greeter `dep:"run"`   // built by NewGreeter, run, and closed
//	}
//
// Usage:
//
//	depgen [verb] [flags] [packages]
//
// Run "depgen help" for the verbs, the directives and the tags. Write a directive
// with no space after the slashes; a near miss is reported. Depgen reads only the
// declarations that wiring needs, so a broken function body, a stale generated file
// or a call of NewApp before it exists does not stop it.
//
// # The files
//
//   - dep_gen.go holds what plain files declare.
//   - dep_gen_test.go and dep_xtest_gen_test.go hold what tests and external tests
//     declare.
//   - dep_linux_gen.go and the like hold what files with that build constraint
//     declare. Set -tags, GOOS or GOARCH to generate them.
//   - dep_proxy_gen.go, dep_linux_proxy_gen.go and the like hold the proxies for
//     each file above, which does not compile without them. GitHub folds them with
//     the line "dep*_proxy_gen*.go linguist-generated" in .gitattributes.
//   - 0_dep_gen.go is written only if a package-level variable needs a proxy before
//     dep_gen.go is initialized.
//   - wire_gen.go holds google/wire injectors.
//
// In dep_gen.go, a switch has each constructor's call in the order of building, and
// a table says what each component needs. A component takes four lines, and a fifth
// if an env.Provide lists it. Handing it over as an interface takes four more,
// under a name such as OrdersAsOrders. Each member of a group takes two, as does
// each field of a struct that has more than three filled.
//
// A program links no proxy unless it has advice, a cycle, a lazy or local field or
// a call of env.FixEnv, or lists methods by reflection, as text/template does.
//
// A file is replaced atomically, only if it changes, and only if depgen or wire
// wrote it. After an error in a package, that package's files stay as they were. A
// file is removed with its last directive. It is only emptied, and then says that
// you may delete it, where go generate would fail on its absence, or where it holds
// the folder's only go:generate line for depgen.
//
// An environment can use what is in a !wireinject file, and what an injector's file
// declares, since that is copied to wire_gen.go. From any other wireinject file it
// can use only the provider sets.
//
// No name or number in a generated file depends on position, so two branches that
// each add a component usually merge. They conflict if both add a line at the same
// place, if one adds the longest name in the struct, or if one brings in a second
// package or hidden type of the same name. Take either side and generate again,
// which does not read the old file. "depgen diff" catches a merge that git accepted
// and that is wrong.
//
// # Files that are out of date
//
// The compiler catches a changed field or tag, and a constructor whose call no
// longer fits. NewApp and env.FixEnv fail if a list that use= names has changed.
// That is checked once, when the package is initialized, which may be too late for
// a package-level variable whose initializer calls NewApp. Only "depgen vet" and
// "depgen diff" notice these edits:
//
//   - You change a wire set.
//   - You change a list that is in a file with a build constraint, and the struct
//     is not. The one generated file serves every variant of that list. To wire
//     each variant by itself, put the struct in the constrained files too.
//   - You swap a method's receiver, as from primary.Open to replica.Open.
//   - In another package's list, you swap an unexported function or a func
//     variable.
//   - You change the unexported list of a module whose package has no dep_gen.go.
//     One line "go:generate go tool depgen ./..." at the root generates every
//     package.
//
// Vet compares what a file builds, so unlike diff it accepts an earlier format. It
// checks a wire_gen.go that depgen wrote with the same -tags, and passes over a
// package that has never been generated.
//
// # Upgrading
//
// Generated files keep working with later releases, and get their corrections.
// Format 1 has a function for each component, and keeps its proxies in dep_gen.go.
// Depgen now writes format 2. A program may hold both, even as parent and child.
// Three things change when you regenerate:
//
//   - Lists are checked when the program starts.
//   - The memory of advised calls is reused, so advice that keeps a Call past its
//     handler must keep a Clone.
//   - A proxy that could break another platform's build is left out unless you ask
//     for it. If you call env.AdviseAll from outside the environment's package,
//     check that dep_proxy_gen.go has every interface that you mean it to reach.
//
// # Warnings
//
// Warnings go to standard error at each run. The line that one names is always in
// your own module: for a component from a library, it is the one that embeds its
// module or declares the environment. Where the fix is mechanical, "depvet -fix"
// makes it.
//
// A function that nothing needs gets a warning if it stands in use= or in an
// unexported env.Provide list of its package. A list is not judged if Go code
// mentions it too, or if a constructor takes a dep.Env. Wire sets are never judged;
// "depgen show" lists what they leave unused.
//
// The interfaces that almost anything implements, and whose guessed implementer
// gets a warning, are io.Writer, io.Reader, io.Closer and fmt.Stringer. A component
// counts as never closed if it has no cleanup and only a Stop, a Shutdown of
// another shape, or a closer on a pointer that it lacks. A runner that takes a
// context gets a warning for close=Stop, close=GracefulStop or close=Shutdown. So
// does a view with no exported field, and a nested environment that has runners or
// start tags.
//
// Vet doubts a Retry inside a transaction only where both surely apply, and so not
// under advice.When. It doubts a closer in a struct that is tagged fields only if
// the constructor opens it and returns it in a literal, and nothing that takes it
// is run or closed.
//
// In an explicit environment the warnings on closing concern fields only, so that
// wire sets are taken as they are. They also pass over a field that a wire set
// provides, if it has a method that runs or starts it and no tag calls that.
// Whoever runs it also stops it.
//
// # Graph and why
//
// The verb graph puts all that the packages declare into one document. File names
// are relative to the current folder or, outside its module, start with the
// module's path, so the output can be committed. What a constructor reads from a
// dep.Env or from the environment itself has no edge.
//
// Mermaid and DOT cut a line of a box at 200 characters. Mermaid refuses more than
// 500 edges or 50,000 characters, unless its maxEdges and maxTextSize are raised.
//
// On the html page, "/" searches names, types, providers, modules, tags and file
// names, Enter picks the first match, and Escape clears. The address names the
// picked component, so it can be linked to. A graph of up to 60 components opens
// whole, and a larger one on direct neighbours, at most 14 on each side; Show
// switches to more. The picture holds up to 1,500 components and a list up to
// 1,000, but search reaches all.
//
// The verb why takes a field (DB, App.DB, Config.DSN) or a type (*sql.DB,
// *database/sql.DB). If none is spelt that way, a type without its star or package,
// the end of a field's path, or a provider will do. No match exits 1. A component's
// consumers are listed once, and later branches end in "as above". An answer of
// over 40 lines is cut down unless -all is given, as is one of over 100 from show.
//
// # In place of wire
//
// Depgen writes the declarations that wire v0.7.0 writes. Building it takes Go
// 1.24, but the module and the go command that it finds may be older or newer. Only
// a module that asks for a newer Go needs a newer depgen.
//
// The go:generate line of a wire_gen.go never changes go.mod. It runs "go tool
// depgen" if go.mod has the tool, and "go run" if go.mod requires the modules that
// the command needs. It runs "go run" with a version if depgen is not on PATH and
// came from a module proxy, and otherwise plain "depgen". A file keeps either of
// the last two, so that colleagues get no diff. The line repeats -tags and
// -output_file_prefix.
//
// Where wire may write code that does not compile, depgen copies a declaration that
// has type parameters or a local that must be renamed. It reports these:
//
//   - A provider, field or value that the package cannot name.
//   - An injector that is a method, or whose file lacks the tag wireinject.
//   - A stray wire.Build, a wire.NewSet in its place, or a value given to
//     wire.Struct.
//   - C code in an injector's file, or a provider in a wireinject file that has no
//     injector.
//
// wire treats aliases in two ways, and depgen keeps whichever an existing file has.
// For a parameter of "type Wait = time.Duration", wire writes "duration
// time.Duration" under go install or before Go 1.23, and "arg Wait" under go run or
// go tool. A new file gets "duration Wait". Depgen always keeps an alias of a type
// that the package cannot name.
//
// The verbs gen, check, diff and show exit as wire's do on success, on a mistake in
// the source and on a difference. The commands differ in these ways:
//
//   - Messages are worded differently, and gen prints nothing when it succeeds.
//   - The verb help takes the place of commands and flags.
//   - An unknown verb exits 2, and so does diff with a header file that cannot be
//     read. wire exits 1 for both.
//   - Flags may come without a verb or after the packages, and tags may be
//     separated by commas.
//   - Depgen runs cgo only for a package whose C names the wiring meets. Messages
//     then have cgo's names, such as _Ctype_int.
//
// # The cache
//
// The cache stores no output and no types. It remembers what a run read and left on
// disk, and the next run is skipped if all of that is the same. Your modules,
// replaced ones, vendor, go.mod and go.work are compared by content, and the
// standard library and the module cache by size and time of change. The folder, the
// arguments, the go command's settings, the Go installation and depgen's own build
// must be the same too.
//
// An edit to a function's body, a comment or a declaration that the wiring never
// asked for still skips the run, unless its file has a directive or its package is
// being generated. A run that fails, prints anything or needs cgo is never skipped.
// Nor is one with GOPACKAGESDRIVER set or outside a module, where depgen asks
// go/packages as wire does.
//
// The cache is the folder depgen under os.UserCacheDir. DEPGEN_CACHE names another,
// or is "off". It holds at most 1,000 entries and 64 MB, and may be deleted at any
// time. A corrupt, read-only or shared cache only costs the time of a full run.
//
// # Sizes
//
// Past these, depgen refuses with a position. The first three hold for env.FixEnv
// too.
//
//   - 100,000 components in an environment, with those of its modules, parents and
//     fields tags.
//   - 100 levels of modules, parents or fields tags.
//   - 100,000 fields in the views of one constructor, in 100 levels.
//   - 100 levels of provider lists or wire sets.
//   - 500,000 types in a declaration or in an instance of a generic type, with
//     aliases and the structs that it holds written out.
//   - 100,000 parts in a type that generated code must spell.
//
// A generic type that instantiates itself with ever larger arguments is refused, as
// the compiler refuses it. A type that doubles only through inference is not
// measured, and keeps depgen as busy as it keeps the compiler.
package main
