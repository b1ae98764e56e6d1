package load

import (
	"go/build"
	"go/build/constraint"
	"slices"
)

// maxFreeTags bounds the search of satisfiable.
const maxFreeTags = 8

// satisfiable reports whether some platform and set of tags may satisfy x, which
// may be nil. The tag "ignore" is never set.
func satisfiable(x constraint.Expr) bool {
	if x == nil {
		return true
	}
	// Two systems stand for those that x does not name: one is a Unix, and one is not.
	systems, archs := []string{"hurd", "zos"}, []string{""}
	var free []string
	for _, tag := range tagsOf(x) {
		switch {
		case tag == "unix", tag == "ignore":
		case nameConstraint("x_"+tag+".go") == nil:
			free = append(free, tag)
		case isSystem(tag):
			systems = append(systems, tag)
		default:
			archs = append(archs, tag)
		}
	}
	if len(free) > maxFreeTags {
		return true
	}
	for _, system := range systems {
		for _, arch := range archs {
			platform := newTarget(build.Context{GOOS: system, GOARCH: arch})
			for set := range 1 << len(free) {
				has := func(tag string) bool {
					if i := slices.Index(free, tag); i >= 0 {
						return set&(1<<i) != 0
					}
					return platform.has(tag)
				}
				if x.Eval(has) {
					return true
				}
			}
		}
	}
	return false
}

// isSystem reports whether tag is a GOOS: only that can come before a GOARCH in
// the name of a file.
func isSystem(tag string) bool {
	_, both := nameConstraint("x_" + tag + "_amd64.go").(*constraint.AndExpr)
	return both
}

func tagsOf(x constraint.Expr) []string {
	var tags []string
	x.Eval(func(tag string) bool { // it visits every tag
		if !slices.Contains(tags, tag) {
			tags = append(tags, tag)
		}
		return false
	})
	return tags
}
