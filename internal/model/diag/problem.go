// Package diag holds problems as data, so that depgen, depvet and FixEnv word
// them alike.
package diag

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Pos is a place in a source file. The zero Pos is unknown; a zero Line or
// Column is left out when it is printed.
type Pos struct {
	File         string
	Line, Column int
}

func (p Pos) String() string {
	s := p.File
	if p.Line > 0 {
		s += ":" + strconv.Itoa(p.Line)
		if p.Column > 0 {
			s += ":" + strconv.Itoa(p.Column)
		}
	}
	return s
}

// At returns name followed by pos in parentheses, or name alone if pos is
// unknown.
func At(name string, pos Pos) string {
	if pos.File == "" {
		return name
	}
	return name + " (" + pos.String() + ")"
}

// A Severity says whether a problem stops the work.
type Severity uint8

// The severities.
const (
	Error   Severity = iota
	Warning          // the program may well be wrong, and is generated all the same
)

// A Problem is one mistake in the user's program.
type Problem struct {
	Pos      Pos
	End      Pos // just after the text that is wrong; zero if that is not known
	Severity Severity
	// Word narrows the place down to a part of the tag or the directive at Pos: a word
	// such as "lazy", or one with its value, such as "with=DB". It may be empty.
	Word string
	// WordAt is the field that has Word in its tag, if that is not the one at Pos.
	WordAt Pos

	Text  string   // what is wrong, in the user's names
	Notes []string // how we got here
	Fix   string
	Cause error // what errors.Is and errors.As reach; may be nil

	// If the fix is mechanical, Change describes it and Edits carry it out.
	Change *Change
	Edits  []Edit
}

func (p Problem) Error() string {
	var b strings.Builder
	if p.Pos.File != "" {
		b.WriteString(p.Pos.String() + ": ")
	}
	if p.Severity == Warning {
		b.WriteString("warning: ")
	}
	b.WriteString(p.Text)
	for _, note := range p.Notes {
		b.WriteString("\n\t" + note)
	}
	if p.Fix != "" {
		b.WriteString("\n\tfix: " + p.Fix)
	}
	return b.String()
}

func (p Problem) Unwrap() error { return p.Cause }

// Problems is every mistake that a stage found.
type Problems []Problem

// Err returns ps as an error, or nil if ps is empty.
func (ps Problems) Err() error {
	if len(ps) == 0 {
		return nil
	}
	return ps
}

// Failed reports whether any of ps is more than a warning.
func (ps Problems) Failed() bool {
	return slices.ContainsFunc(ps, func(p Problem) bool { return p.Severity == Error })
}

func (ps Problems) Error() string {
	texts := make([]string, len(ps))
	for i, p := range ps {
		texts[i] = p.Error()
	}
	return strings.Join(texts, "\n")
}

func (ps Problems) Unwrap() []error {
	errs := make([]error, len(ps))
	for i, p := range ps {
		errs[i] = p
	}
	return errs
}

// Sorted returns ps in source order, without repeats.
func (ps Problems) Sorted() Problems {
	seen := make(map[string]bool, len(ps))
	var sorted Problems
	for _, p := range ps {
		if text := p.Error(); !seen[text] {
			seen[text] = true
			sorted = append(sorted, p)
		}
	}
	slices.SortStableFunc(sorted, func(a, b Problem) int {
		return cmp.Or(
			cmp.Compare(a.Pos.File, b.Pos.File),
			cmp.Compare(a.Pos.Line, b.Pos.Line),
			cmp.Compare(a.Pos.Column, b.Pos.Column),
		)
	})
	return sorted
}
