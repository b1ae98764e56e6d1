package main

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf8"
)

// A table holds the results. Each row sets a figure of knot's beside another.
type table struct{ rows [][5]string }

// A target bounds a ratio. The zero target asks for nothing.
type target struct{ atLeast, atMost float64 }

// add adds a row. The ratio is worded by a format such as "%s× as fast".
func (t *table) add(work, knot, beside string, ratio float64, format string, want target) {
	var verdict string
	switch {
	case want.atLeast > 0:
		verdict = judge(fmt.Sprint("≥ ", want.atLeast), ratio >= want.atLeast)
	case want.atMost > 0:
		verdict = judge(fmt.Sprint("≤ ", want.atMost), ratio <= want.atMost)
	}
	t.rows = append(t.rows, [5]string{work, knot, beside, fmt.Sprintf(format, round(ratio)), verdict})
}

func judge(goal string, met bool) string {
	if met {
		return goal + " met"
	}
	return goal + " MISSED"
}

func (t *table) String() string {
	rows := append([][5]string{{"Work", "knot", "Beside", "Result", "Target"}, {}}, t.rows...)
	var widths [5]int
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var b strings.Builder
	for r, row := range rows {
		for i, cell := range row {
			if r == 1 {
				cell = strings.Repeat("-", widths[i])
			}
			fmt.Fprintf(&b, "| %-*s ", widths[i], cell)
		}
		b.WriteString("|\n")
	}
	return b.String()
}

// round keeps two or three digits.
func round(x float64) string {
	switch {
	case x == float64(int(x)) || x >= 10:
		return fmt.Sprintf("%.0f", x)
	case x >= 1:
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.2f", x)
}

func nanoseconds(ns float64) string {
	for _, unit := range []string{"ns", "µs", "ms"} {
		if ns < 1000 {
			return round(ns) + " " + unit
		}
		ns /= 1000
	}
	return round(ns) + " s"
}

func duration(d time.Duration) string { return nanoseconds(float64(d)) }

func byteSize(n int64) string {
	if n < 1e6 {
		return round(float64(n)/1e3) + " kB"
	}
	return round(float64(n)/1e6) + " MB"
}

func ratio[T time.Duration | int64](a, b T) float64 { return float64(a) / float64(b) }
