package plan

import (
	"errors"
	"slices"
	"strings"
)

// ErrMissing is the cause of asking for a component that is not there.
var ErrMissing = errors.New("no such component")

// A CycleError reports components that need each other in a circle.
type CycleError struct {
	// Path names the components in the order in which they need each other.
	// The last is the first again.
	Path []string
}

func (e *CycleError) Error() string { return "dependency cycle: " + strings.Join(e.Path, " -> ") }

// NewCycleError returns the error for a path of steps that ends where it starts.
func NewCycleError(path []int, step func(int) (name string, role Role)) *CycleError {
	var names []string
	for _, i := range path {
		if name, role := step(i); role != Binding && !role.Helper() {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		name, _ := step(path[0])
		names = []string{name}
	}
	names = slices.Compact(names)
	if len(names) == 1 || names[0] != names[len(names)-1] {
		names = append(names, names[0])
	}
	return &CycleError{Path: names}
}

// Consumers returns a function that lists a component that needs a step, one
// that needs that one, and so on for a bounded number of steps.
func (p *Plan) Consumers() func(i int) []int {
	const most = 8
	users := make([][]int, len(p.Steps))
	for i := range p.Steps {
		for _, e := range p.Steps[i].Needs {
			users[e.To] = append(users[e.To], i)
		}
	}
	return func(i int) []int {
		if s := &p.Steps[i]; s.Role.Helper() && s.Role != Condition {
			i = s.Of // it goes by that name
		}
		var chain []int
		for seen := []int{i}; len(chain) < most; {
			at := slices.IndexFunc(users[i], func(u int) bool { return p.Steps[u].Needed && !slices.Contains(seen, u) })
			if at < 0 {
				break
			}
			next := users[i][at]
			user := &p.Steps[next]
			passesOn := user.Role == Binding || user.Role == Part || user.Role.Helper() || user.Twin == i
			if !passesOn && user.Level() == 0 {
				chain = append(chain, next)
			}
			i, seen = next, append(seen, next)
		}
		return chain
	}
}
