// Package depimpl is what the files that depgen generates call. People have no
// reason to import it.
//
// Users commit those files, so nothing here is removed or changes its meaning.
package depimpl
