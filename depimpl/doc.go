// Package depimpl is what the files that depgen generates call. People have no
// reason to import it, but will meet it in those files:
//
//	func appBuild(s depimpl.Step, e *App, h *appHidden) (cleanup any, err error) {
//		switch s.Name() {
//		// ...
//		case "Notebook": // closed by Save
//			e.Notebook, err = NewNotebook(e.Config)
//
// A [Table] holds such a function, and a [Row] for each component that says what it
// needs. A [Builder] calls the function once for each [Step], in order.
//
// Users commit those files, so nothing here is removed or changes its meaning.
package depimpl
