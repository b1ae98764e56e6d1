package tag

import (
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// lookup returns the value of the dep key. Unlike reflect.StructTag it
// complains of a tag that was meant for us and would be passed over in silence.
func lookup(structTag string) (value string, problem *diag.Problem) {
	const form = `write dep:"a,b", with a space before any other key`
	found := false
	for rest := strings.TrimSpace(structTag); rest != ""; rest = strings.TrimSpace(rest) {
		key, after, _ := strings.Cut(rest, ":")
		quoted, err := strconv.QuotedPrefix(after)
		if err != nil || quoted[0] != '"' || strings.ContainsAny(key, " \t\",;") {
			if mentionsKey(rest) {
				return "", problemf(form, "malformed struct tag %#q", structTag)
			}
			break
		}
		text, _ := strconv.Unquote(quoted) // QuotedPrefix has checked it
		switch {
		case key == "dep" && found:
			return "", problemf(form, "struct tag %#q has two dep keys", structTag)
		case key == "dep":
			value, found = text, true
		case misspelt(key, text):
			return "", problemf("write dep:"+quoted, "misspelt struct tag key %q", key)
		}
		rest = after[len(quoted):]
	}
	return value, nil
}

func mentionsKey(s string) bool {
	words := strings.FieldsFunc(s, func(c rune) bool { return strings.ContainsRune(" \t:=,;\"'", c) })
	return slices.Contains(words, "dep")
}

// misspelt reports whether key is nearly dep and its value starts like one of
// ours. A lone "-" or "default" is too common in other keys to count.
func misspelt(key, value string) bool {
	if !slices.Contains([]string{"dep", "deps", "dpe", "edp", "depp", "knot"}, strings.ToLower(key)) {
		return false
	}
	word, _, _ := strings.Cut(value, ",")
	word, _, _ = strings.Cut(word, "=")
	if word == "-" || word == "default" {
		return strings.EqualFold(key, "dep")
	}
	return slices.Contains(Component, word) || slices.Contains(View, word)
}
