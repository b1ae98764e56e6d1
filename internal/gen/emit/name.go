package emit

import (
	"go/token"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

func upperFirst(s string) string {
	c, size := utf8.DecodeRuneInString(s)
	return string(unicode.ToUpper(c)) + s[size:]
}

// lowerCamel turns DB into db, and HTTPClient into httpClient.
func lowerCamel(s string) string {
	runes := []rune(s)
	for i := 0; i < len(runes) && unicode.IsUpper(runes[i]); i++ {
		if i > 0 && i+1 < len(runes) && unicode.IsLower(runes[i+1]) {
			break
		}
		runes[i] = unicode.ToLower(runes[i])
	}
	return string(runes)
}

// upperCamel joins the words of a path or a type: *sql.DB is SqlDB.
func upperCamel(s string) string {
	const longest = 6 // words
	var name string
	words := strings.FieldsFunc(s, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	for _, word := range words[:min(len(words), longest)] {
		name += upperFirst(word)
	}
	if !token.IsIdentifier(name) {
		name = "X" + name
	}
	return name
}

// A namespace hands out distinct identifiers. It counts the uses of each.
type namespace map[string]int

func (ns namespace) fresh(base string) string {
	name := base
	for ns[name] > 0 || token.IsKeyword(name) {
		ns[base]++
		name = base + strconv.Itoa(max(ns[base], 2))
	}
	ns[name]++
	return name
}
