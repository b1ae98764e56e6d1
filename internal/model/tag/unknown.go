package tag

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/knot/knot/internal/model/diag"
)

// unknown returns the problem of a word that is not among words, with a guess at
// what was meant. previous is the word before it, if any.
func unknown(word string, hasArg bool, previous string, words Vocabulary) *diag.Problem {
	problem := problemf("", "unknown tag %q", word)
	first, _, spaced := strings.Cut(word, " ")
	known := "The tags here are " + strings.Join(words, ", ")
	nearest, near := diag.Nearest(word, words[:len(words)-1])
	looksLikeField := !hasArg && isPath(word) && unicode.IsUpper([]rune(word)[0])
	switch {
	case spaced && slices.Contains(words, first):
		problem.Fix = "separate tags with commas"
	case word == "with":
		problem.Fix = "in a view, choose a component with name=Field"
	case word == "all":
		problem.Fix = "it belongs on a field of the environment: add one of this type there, and leave this one untagged"
	case slices.Contains(Component, word):
		problem.Fix = "it belongs on a field of the environment. " + known
	case slices.Contains(View, word):
		problem.Fix = "it belongs on a field of a view, such as a parameter whose type ends in Deps"
	case !near && looksLikeField && repeats(previous):
		problem.Fix = "to name another field, write " + previous + "=" + word
	default:
		problem.Fix = fmt.Sprintf("did you mean %q? %s", nearest, known)
		if near {
			problem.Change = &diag.Change{Old: word, New: nearest}
		}
	}
	return problem
}
