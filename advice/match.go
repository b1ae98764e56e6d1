package advice

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// Match returns a test for [When] that passes the methods which match any of
// the patterns.
//
// A pattern is a method's name, as in "Get*", or a component's name, a dot and
// a method's name, as in "Users.Delete". Each part has the syntax of
// [path.Match]. A func has no method name, so a pattern also matches it by its
// component's name. A component that is named for its type, such as
// store.Users, matches with or without the package.
//
// Match panics if a pattern is malformed.
func Match(patterns ...string) func(Method) bool {
	patterns = slices.Clone(patterns)
	for _, pattern := range patterns {
		if _, err := path.Match(pattern, ""); err != nil {
			panic(fmt.Errorf("advice.Match: %q: %w", pattern, err))
		}
	}
	return func(m Method) bool {
		return slices.ContainsFunc(patterns, func(pattern string) bool {
			if m.Name == "" && matchComponent(pattern, m.Component) {
				return true
			}
			dot := strings.LastIndexByte(pattern, '.')
			return glob(pattern[dot+1:], m.Name) && (dot < 0 || matchComponent(pattern[:dot], m.Component))
		})
	}
}

func matchComponent(pattern, component string) bool {
	base, _, _ := strings.Cut(component, "[")
	return glob(pattern, component) || glob(pattern, base[strings.LastIndexByte(base, '.')+1:])
}

func glob(pattern, name string) bool {
	ok, _ := path.Match(pattern, name)
	return ok
}
