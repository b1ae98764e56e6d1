package depimpl

import (
	"sync"

	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/run/planner"
)

var (
	sharedMu sync.Mutex                // guards shared
	shared   = map[string]env.Option{} // by the full names of their variables
)

// Share offers a module's unexported list of providers to the wiring of other
// packages, which give it to [Builder.Expect]. The result lets Share initialize
// a variable.
func Share(name string, list env.Option) bool {
	sharedMu.Lock()
	defer sharedMu.Unlock()
	shared[name] = list
	return true
}

// Shared returns the list that was given to [Share] under name, or else one that
// [Builder.Expect] lets pass.
func Shared(name string) env.Option {
	sharedMu.Lock()
	defer sharedMu.Unlock()
	if list, ok := shared[name]; ok {
		return list
	}
	return env.Option(planner.UnknownList())
}
