package load

import (
	"bytes"
	"go/build"
	"go/build/constraint"
	"io"
	"strings"
	"sync"
)

// A target decides build constraints for one platform and set of tags. It is
// safe for concurrent use.
type target struct {
	build build.Context
	tags  sync.Map // string to bool
}

func newTarget(ctxt build.Context) *target { return &target{build: ctxt} }

func (t *target) satisfies(x constraint.Expr) bool { return x == nil || x.Eval(t.has) }

func (t *target) has(tag string) bool {
	if ok, known := t.tags.Load(tag); known {
		return ok.(bool)
	}
	ok := wouldBuild(t.build, "x.go", "//go:build "+tag+"\n\npackage x")
	t.tags.Store(tag, ok)
	return ok
}

// wouldBuild asks go/build about an imaginary file. That package keeps its
// lists of platforms to itself, and is too slow to ask about every real file.
func wouldBuild(ctxt build.Context, name, src string) bool {
	ok, err := matchFile(ctxt, name, src)
	return ok && err == nil
}

func matchFile(ctxt build.Context, name, src string) (bool, error) {
	ctxt.OpenFile = func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(src)), nil }
	return ctxt.MatchFile("", name)
}

// platformSuffixes remembers nameConstraint by the last two words of a name.
var platformSuffixes sync.Map

// nameConstraint returns what a name such as x_linux_arm64.go asks for, or nil.
func nameConstraint(name string) constraint.Expr {
	stem, _, _ := strings.Cut(name, ".")
	words := strings.Split(strings.TrimSuffix(stem, "_test"), "_")[1:]
	if len(words) == 0 {
		return nil
	}
	words = words[max(0, len(words)-2):]
	suffix := strings.Join(words, "_")
	if x, known := platformSuffixes.Load(suffix); known {
		expr, _ := x.(constraint.Expr)
		return expr
	}
	var x constraint.Expr
	var ctxt build.Context
	// A .syso file has the same rules for its name, and go/build does not open it.
	for i := len(words) - 1; i >= 0 && !wouldBuild(ctxt, "x_"+suffix+"_test.syso", ""); i-- {
		x = and(&constraint.TagExpr{Tag: words[i]}, x)
		ctxt.BuildTags = words[i:]
	}
	platformSuffixes.Store(suffix, x)
	return x
}

// contentConstraint returns the //go:build line above the package clause, else
// the +build lines that a blank line sets off from it, else nil.
func contentConstraint(src []byte) constraint.Expr {
	var old, pending constraint.Expr
	inBlock, sawBlock := false, false
	for line := range bytes.Lines(bytes.TrimPrefix(src, []byte(byteOrderMark))) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 && !sawBlock {
			old, pending = and(old, pending), nil
		}
		if !inBlock && bytes.HasPrefix(line, []byte("//")) && bytes.Contains(line, []byte("build")) {
			if x, err := constraint.Parse(string(line)); err == nil {
				if constraint.IsGoBuild(string(line)) {
					return x
				}
				pending = and(pending, x)
			}
		}
		for len(line) > 0 {
			var found bool
			if inBlock {
				_, line, found = bytes.Cut(line, []byte("*/"))
				line, inBlock = bytes.TrimSpace(line), !found
			} else if line, found = bytes.CutPrefix(line, []byte("/*")); found {
				inBlock, sawBlock = true, true
			} else if bytes.HasPrefix(line, []byte("//")) {
				break
			} else {
				return old
			}
		}
	}
	return old
}

// and joins two constraints, either of which may be nil.
func and(x, y constraint.Expr) constraint.Expr {
	switch {
	case x == nil:
		return y
	case y == nil:
		return x
	}
	return &constraint.AndExpr{X: x, Y: y}
}
