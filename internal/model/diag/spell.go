package diag

import "strings"

// Nearest returns the known name that is most like word, and whether it is
// close enough to pass for a slip of the fingers.
func Nearest(word string, known []string) (name string, near bool) {
	const longest = 64 // bounds the quadratic comparison
	a := []rune(strings.ToLower(word))
	a = a[:min(len(a), longest)]
	best := -1
	for _, k := range known {
		b := []rune(strings.ToLower(k))
		if d := distance(a, b[:min(len(b), longest)]); best < 0 || d < best {
			name, best = k, d
		}
	}
	return name, best >= 0 && best < len(a) && best <= max(1, len(a)/3)
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := old[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
