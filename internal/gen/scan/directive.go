package scan

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/tag"
)

const prefix = "//dep:"

var verbs = []string{"env", "module", "fake", "proxy"}

// keys lists the key=value arguments of each verb.
var keys = map[string][]string{"env": {"use", "name"}, "module": {"use"}, "fake": {"name", "with"}, "proxy": nil}

// A directive is a parsed //dep: comment.
type directive struct {
	verb  string
	name  string
	use   []string
	types []string // of fake and proxy

	explicit    bool // of env
	calls, zero bool // of fake
}

// Wanted reports whether src might hold a directive, or a near miss of one.
func Wanted(src []byte) bool {
	for at := 0; ; at++ {
		i := bytes.IndexByte(src[at:], '/')
		if at += i; i < 0 || at+2 > len(src) {
			return false
		}
		if c := src[at+1]; c == '/' || c == '*' {
			rest := bytes.TrimLeft(src[at+2:], " \t")
			if namespaceLen(string(rest[:min(len(rest), len("depgen:"))])) > 0 {
				return true
			}
		}
	}
}

// namespaceLen returns the length of the word that starts text, if that is dep
// or what people write in its place, and otherwise 0.
func namespaceLen(text string) int {
	for _, word := range [...]string{"dep:", "dep ", "dep\t", "deps:", "depgen:", "knot:"} {
		if len(text) >= len(word) && strings.EqualFold(text[:len(word)], word) {
			return len(word) - 1
		}
	}
	return 0
}

// parseDirective reads a comment. Both results are nil for an ordinary one. The
// problem has no position.
func parseDirective(comment string) (*directive, *diag.Problem) {
	if suggest.IsOK(comment) {
		return nil, nil // it belongs to a line, and is looked for where a warning arises
	}
	if text, ok := strings.CutPrefix(comment, prefix); ok && text != "" && unicode.IsLetter([]rune(text)[0]) {
		return parseWords(text)
	}
	// Prose may mention a directive, so a near miss must be valid in all else.
	text := strings.TrimLeft(strings.TrimSuffix(comment[2:], "*/"), " \t")
	n := namespaceLen(text)
	if n == 0 {
		return nil, nil
	}
	text, colon := strings.CutPrefix(strings.TrimLeft(text[n:], " \t"), ":")
	d, _ := parseWords(strings.TrimSpace(text))
	if spaced := comment[2] == ' '; d == nil || spaced && (!colon || n > len("dep") && text[0] == ' ') || slices.ContainsFunc(d.types, isProse) {
		return nil, nil
	}
	problem := &diag.Problem{
		Text: fmt.Sprintf("%q is a comment, not a directive", strings.TrimSpace(comment)),
		Fix:  "write " + prefix + d.verb + ", with no spaces",
	}
	if start, _, _ := strings.Cut(comment, d.verb); strings.HasPrefix(comment, "//") {
		problem.Change = &diag.Change{Old: start + d.verb, New: prefix + d.verb}
	}
	return nil, problem
}

func isProse(word string) bool { return !strings.ContainsFunc(word, unicode.IsUpper) }

func parseWords(text string) (*directive, *diag.Problem) {
	text, _, _ = strings.Cut(text, " //")
	words, ok := splitWords(text)
	if !ok || len(words) == 0 {
		return nil, &diag.Problem{Text: "unbalanced brackets in " + prefix + text, Fix: "close every bracket"}
	}
	d := &directive{verb: words[0]}
	if !slices.Contains(verbs, d.verb) {
		nearest, _ := diag.Nearest(d.verb, verbs)
		_, change := diag.Respell(d.verb, verbs)
		return nil, &diag.Problem{
			Change: change,
			Text:   "unknown directive " + prefix + d.verb,
			Fix:    "did you mean " + prefix + nearest + "? The directives are " + strings.Join(verbs, ", "),
		}
	}
	for _, word := range words[1:] {
		if text := d.set(word); text != "" {
			key, _, _ := strings.Cut(word, "=")
			known := keys[d.verb]
			if d.verb == "env" {
				known = append(slices.Clip(known), "explicit")
			}
			_, change := diag.Respell(key, known)
			return nil, &diag.Problem{Word: key, Text: prefix + d.verb + ": " + text, Fix: "write " + usage[d.verb], Change: change}
		}
	}
	if d.name != "" && len(d.types) > 1 {
		return nil, &diag.Problem{Text: prefix + "fake: one name= for several types", Fix: "write a directive for each"}
	}
	return d, nil
}

var usage = map[string]string{
	"env":    prefix + "env [use=providers,pkg.Providers] [name=NewApp] [explicit]",
	"module": prefix + "module [use=providers,pkg.Providers]",
	"fake":   prefix + "fake [Interface…] [name=FakeInterface] [with=calls,zero]",
	"proxy":  prefix + "proxy [Type]",
}

// set takes one argument, or returns what is wrong with it.
func (d *directive) set(word string) (wrong string) {
	key, value, keyed := strings.Cut(word, "=")
	if !keyed {
		value = word
	}
	items, _ := tag.Split(value)
	switch {
	case word == "explicit" && d.verb == "env":
		d.explicit = true
	case !keyed && (d.verb == "env" || d.verb == "module"), keyed && !slices.Contains(keys[d.verb], key):
		return fmt.Sprintf("unknown argument %q", word)
	case slices.Contains(items, ""):
		return fmt.Sprintf("a value is missing in %q", word)
	case !keyed:
		d.types = append(d.types, items...)
	case key == "use":
		d.use = append(d.use, items...)
	case key == "with":
		return d.setWith(items)
	case d.name != "":
		return "name= is given twice"
	case !isName(value):
		return fmt.Sprintf("%q cannot be the name of a declaration", value)
	default:
		d.name = value
	}
	return ""
}

func (d *directive) setWith(words []string) (wrong string) {
	for _, word := range words {
		switch word {
		case "calls":
			d.calls = true
		case "zero":
			d.zero = true
		default:
			return fmt.Sprintf("unknown word %q in with=", word)
		}
	}
	return ""
}

// splitWords cuts text at the spaces that are neither inside brackets nor next
// to a comma or an equals sign.
func splitWords(text string) (words []string, balanced bool) {
	depth := 0
	for _, part := range strings.Fields(text) {
		last := len(words) - 1
		switch {
		case depth > 0:
			words[last] += " " + part
		case last > 0 && (strings.HasSuffix(words[last], ",") || part[0] == ',' || part[0] == '='):
			words[last] += part
		case last > 0 && strings.HasSuffix(words[last], "=") && !strings.Contains(part, "="):
			words[last] += part
		default:
			words = append(words, part)
		}
		for _, c := range part {
			if strings.ContainsRune("[({", c) {
				depth++
			} else if strings.ContainsRune("])}", c) {
				if depth--; depth < 0 {
					return nil, false
				}
			}
		}
	}
	return words, depth == 0
}
