package depimpl

import (
	"sync"

	"github.com/knot/knot/env"
)

var shared sync.Map // by the full name of its variable, an env.Option

// Share offers a module's unexported list of providers to the wiring of other
// packages, which give it to [Builder.Expect]. The result lets Share initialize
// a variable.
func Share(name string, list env.Option) bool {
	shared.Store(name, list)
	return true
}

// Shared returns the list that was given to [Share] under name, or else the zero
// Option.
func Shared(name string) env.Option {
	stored, _ := shared.Load(name)
	list, _ := stored.(env.Option)
	return list
}
