// Package show lays out the text of depgen show: whole if that is short or asked
// for, and otherwise in brief.
package show

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode/utf8"
)

const (
	mostLines = 100 // of a text that is shown whole unasked
	width     = 100 // that a row's source is wrapped to
	briefRows = 20
	briefArgs = 3
)

// An Item is an environment, an injector or a provider set.
type Item struct {
	Title    string
	Sections []Section
	// Height is, for a provider set, its levels of sets. In brief a set gets one line,
	// and the outermost come first.
	Height int
}

// A Section is rows under a title. It is left out if there are none.
type Section struct {
	Title string
	Rows  []Row
	// Minor says that in brief its rows are only counted.
	Minor bool
}

// A Row is one component or provider.
type Row struct {
	Cells []string // aligned with those of the other rows
	// Its source reads Before, the Args with commas, and After.
	Before string
	Args   []string
	After  string
}

// Text returns items as text. Unless all is set, a long text is cut down, and says so.
func Text(items []Item, all bool) string {
	var whole strings.Builder
	for _, item := range items {
		item.write(&whole, false)
	}
	if all || strings.Count(whole.String(), "\n") <= mostLines {
		return whole.String()
	}
	var brief strings.Builder
	var sets []Item
	for _, item := range items {
		if item.Height > 0 {
			sets = append(sets, item)
		} else {
			item.write(&brief, true)
		}
	}
	slices.SortStableFunc(sets, func(a, b Item) int { return cmp.Compare(b.Height, a.Height) })
	for _, set := range sets[:min(len(sets), briefRows)] {
		brief.WriteString(set.Title + set.counts() + "\n")
	}
	if len(sets) > briefRows {
		fmt.Fprintf(&brief, "and %d more\n", len(sets)-briefRows)
	}
	return strings.TrimSuffix(brief.String(), "\n") + "\nThis is in brief; depgen show -all lists everything.\n"
}

func (item Item) counts() string {
	var counts []string
	for _, s := range item.Sections {
		if len(s.Rows) > 0 {
			counts = append(counts, fmt.Sprint(s.Title, " ", len(s.Rows)))
		}
	}
	if counts == nil {
		return ""
	}
	return ": " + strings.Join(counts, ", ")
}

func (item Item) write(b *strings.Builder, brief bool) {
	b.WriteString(item.Title + "\n")
	for _, s := range item.Sections {
		switch {
		case len(s.Rows) == 0:
		case brief && s.Minor && len(s.Rows) > briefRows:
			fmt.Fprintf(b, "\t%s: %d\n", s.Title, len(s.Rows))
		default:
			s.write(b, brief)
		}
	}
	b.WriteString("\n")
}

func (s Section) write(b *strings.Builder, brief bool) {
	rows := s.Rows
	if brief {
		rows = rows[:min(len(rows), briefRows)]
	}
	var aligned strings.Builder
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		lines := row.source(brief)
		fmt.Fprintln(table, strings.Join(append(slices.Clip(row.Cells), lines[0]), "\t"))
		for _, line := range lines[1:] {
			fmt.Fprintln(table, strings.Repeat("\t", len(row.Cells))+"  "+line)
		}
	}
	_ = table.Flush() // a Builder does not fail
	b.WriteString("\t" + s.Title + ":\n")
	for line := range strings.Lines(aligned.String()) {
		b.WriteString("\t\t" + strings.TrimRight(line, " \n") + "\n")
	}
	if len(rows) < len(s.Rows) {
		fmt.Fprintf(b, "\t\tand %d more\n", len(s.Rows)-len(rows))
	}
}

// source returns the lines of the row's source, which break only after an argument.
func (row Row) source(brief bool) []string {
	args := row.Args
	if brief && len(args) > briefArgs+1 {
		args = append(slices.Clip(args[:briefArgs]), fmt.Sprintf("and %d more", len(args)-briefArgs))
	}
	lines := []string{row.Before}
	for i, arg := range args {
		last := &lines[len(lines)-1]
		switch {
		case i == 0:
			*last += arg
		case utf8.RuneCountInString(*last+arg) > width:
			*last += ","
			lines = append(lines, arg)
		default:
			*last += ", " + arg
		}
	}
	lines[len(lines)-1] += row.After
	return lines
}
