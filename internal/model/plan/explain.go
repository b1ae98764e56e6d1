package plan

import (
	"errors"
	"fmt"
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

// An Identity is what messages need to know of a step, or of the node that will
// become one.
type Identity struct {
	Name string
	Type fmt.Stringer
	Role Role
	Of   int
}

// Identity returns that of step i.
func (p *Plan) Identity(i int) Identity {
	s := &p.Steps[i]
	return Identity{Name: s.Name, Type: s.Type, Role: s.Role, Of: s.Of}
}

// Label names a step in a message.
func (p *Plan) Label(i int) string { return Label(p.Name, i, p.Identity) }

// Label names step i of the environment env in a message.
func Label(env string, i int, identify func(int) Identity) string {
	switch s := identify(i); s.Role {
	case Hidden:
		return env + "'s " + s.Type.String()
	case Binding:
		return Label(env, s.Of, identify) + " as " + s.Type.String()
	case Decorator:
		return Label(env, s.Of, identify)
	default:
		return env + "." + s.Name
	}
}

// NewCycleError returns the error for a path of steps that ends where it starts.
func NewCycleError(path []int, identify func(int) Identity) *CycleError {
	var names []string
	for _, i := range path {
		if s := identify(i); s.Role != Binding && !s.Role.Helper() {
			names = append(names, s.Name)
		}
	}
	if len(names) == 0 {
		names = []string{identify(path[0]).Name}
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
