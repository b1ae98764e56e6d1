// Command bench measures knot beside its peers, and prints the table of
// docs/performance.md. Run it in its own folder:
//
//	go run .                # the published rows
//	go run . -only service  # one section
//	go run . -all           # also the rows for those who work on knot
//
// # The workloads
//
// A synthetic project has ten components a package, each taking up to three earlier
// ones, and each package uses net/http, database/sql, encoding/json and log/slog.
//
// The edit for the language server gives the leaf package a dependency that nothing
// provides, so every package is checked again. Each edit comes 100 ms after the
// last answer.
//
// The package of the fakes imports net/http and database/sql. About 40 lines of
// knot's file do not grow with the interface.
//
// The wiring that is compiled has its providers in 30 other packages. One in three
// is bound to an interface, one in five can fail, and one in fifteen returns a
// cleanup.
//
// # Where the time goes
//
//   - After an edit to a component, depgen reads the libraries again. On the
//     service that is about 700 files and 9 MB. A third of its CPU time goes to
//     reading them and cutting them into declarations, a fifth to parsing the
//     declarations that the wiring leads to, and a seventh to go/types. It reads
//     ahead, on another CPU, the libraries that the last run read. goforj/wire
//     keeps checked types in its cache, which is why it comes closest.
//   - deplsp keeps the libraries between edits, and so is quick on the service,
//     which is mostly libraries. Its first check takes as long as depgen does.
//   - go generate adds the work of two go commands, which is most of its time. go
//     tool checks at each call that the tool's build is current; an installed
//     depgen avoids that part.
//   - On Linux depgen asks for huge pages for the start of its heap. Where they are
//     disabled, page faults add about a fifth to a run.
//   - Compiling grows faster than the graph, since an injector and an environment's
//     switch are each one function. Proxies cost more to compile than the wiring
//     does, and explicit writes only those that you ask for.
//   - The first NewApp reads the struct by reflection and makes the plan. Later
//     calls reuse that plan.
//   - An environment with something to close registers itself, so that its own
//     children can tell what it owns and has closed. It also closes on another
//     goroutine if its context can end, so that Close can give up. Lazy.Get builds
//     on one for the same reason. Either makes a small child about ten times as
//     costly as a plain one.
//   - env.Keyed pays for counting who holds each value. One mutex around a map is
//     quicker when every key is open and few goroutines ask.
//   - FixEnv lists methods by reflection, so the linker keeps unused ones. A
//     program that uses only generated wiring does not.
package main
