// Package stale tells whether a generated file still does what a fresh one would.
// It compares what the two build, so a file of an earlier format is not out of
// date for that alone.
package stale

import (
	"go/scanner"
	"go/token"
	"maps"
	"slices"
)

// A Difference is one environment whose wiring is out of date.
type Difference struct {
	Env  string // the name of its struct
	Text string // the first thing that differs
}

// Environments compares the wiring in an old file with that in a fresh one, which
// is nil if there should be none. It passes over what it cannot parse.
func Environments(old, fresh []byte) (differences []Difference) {
	was, now := read(old), read(fresh)
	names := slices.Concat(slices.Collect(maps.Keys(was)), slices.Collect(maps.Keys(now)))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if text := compare(was[name], now[name]); text != "" {
			differences = append(differences, Difference{name, text})
		}
	}
	return differences
}

func compare(was, now *wiring) string {
	switch {
	case was == nil:
		return "it has not been generated"
	case now == nil:
		return "its directive is gone"
	case was.explicit != now.explicit:
		return "the word explicit has been added or removed"
	}
	gone, added := without(was.steps(), now.steps()), without(now.steps(), was.steps())
	for _, s := range added {
		if i := slices.IndexFunc(gone, func(old step) bool { return old.field != "" && old.field == s.field }); i >= 0 {
			return change(gone[i], s)
		}
	}
	switch {
	case len(gone) > 0 && len(added) > 0:
		return change(gone[0], added[0])
	case len(gone) > 0:
		return "it still has " + gone[0].String()
	case len(added) > 0:
		return "it lacks " + added[0].String()
	case was.format > 1 && !slices.Equal(was.lists, now.lists):
		return "a list of providers has changed"
	}
	return ""
}

func change(was, now step) string {
	if was.String() == now.String() {
		return "the code for " + now.String() + " has changed"
	}
	return "it has " + was.String() + " in place of " + now.String()
}

// without returns the steps that are left when each of the others has taken one
// that is like it.
func without(steps, others []step) []step {
	count := map[step]int{}
	for _, s := range others {
		count[s]++
	}
	var left []step
	for _, s := range steps {
		count[s]--
		if count[s] < 0 {
			left = append(left, s)
		}
	}
	return left
}

// SameTokens reports whether two files differ in comments and spacing only.
func SameTokens(a, b []byte) bool { return slices.Equal(tokens(a), tokens(b)) }

func tokens(src []byte) (list []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(src)), src, nil, 0)
	for {
		switch _, tok, text := s.Scan(); {
		case tok == token.EOF:
			return list
		case tok.IsLiteral():
			list = append(list, text)
		default:
			list = append(list, tok.String())
		}
	}
}
