package proxygen

import (
	"crypto/sha256"
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/knot/knot/internal/gen/gosrc"
)

// nameProxies names proxies after their types. A literal gets a digest of its
// type too, and so does each of two that would have one name.
func nameProxies(f *gosrc.File, proxies []*proxy, names Names) {
	uses := map[string]int{}
	for _, p := range proxies {
		switch {
		case p.isLiteral():
			p.name = "unnamedProxy" + names.Suffix
		case p.isInterface:
			p.name = baseName(f.Package(), p.typ) + "Proxy" + names.Suffix
		}
		uses[p.name]++
	}
	for _, p := range proxies {
		if p.name == "" {
			continue
		}
		if p.isLiteral() || uses[p.name] > 1 || names.Imports[p.name] {
			sum := sha256.Sum256([]byte(p.key))
			p.name += fmt.Sprintf("_%x", sum[:3])
		}
		p.name = f.Name(p.name)
	}
}

// isLiteral reports whether p's type has a struct or an interface written out.
func (p *proxy) isLiteral() bool { return strings.Contains(strings.ReplaceAll(p.key, "{}", ""), "{") }

// baseName returns an unexported name for t as seen from pkg: store for its own
// Store, and billRepoUser for bill.Repo[User].
func baseName(pkg *types.Package, t types.Type) string {
	const most = 8 // words
	text := types.TypeString(t, func(other *types.Package) string { return pathFrom(pkg, other) })
	words := identifiers(strings.NewReplacer("*", " Ptr ", "[]", " Slice ").Replace(text))
	name := withFirst(unicode.ToLower, words[0])
	for _, word := range words[1:min(len(words), most)] {
		name += withFirst(unicode.ToUpper, word)
	}
	if token.IsExported(name) { // a capital with no lower case
		return "x" + name
	}
	return name
}

// pathFrom returns what tells the path of other from that of pkg, less the
// elements that say nothing.
func pathFrom(pkg, other *types.Package) string {
	from, to := strings.Split(pkg.Path(), "/"), strings.Split(other.Path(), "/")
	for len(from) > 0 && len(to) > 0 && from[0] == to[0] {
		from, to = from[1:], to[1:]
	}
	to = slices.DeleteFunc(to, func(element string) bool { return element == "internal" || strings.Contains(element, ".") })
	if len(to) == 0 && other.Path() != pkg.Path() {
		return other.Name()
	}
	return strings.Join(to, "/")
}

// identifiers returns the words of text that could be names.
func identifiers(text string) []string {
	words := strings.FieldsFunc(text, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return slices.DeleteFunc(words, func(word string) bool { return !token.IsIdentifier(word) })
}

func withFirst(change func(rune) rune, word string) string {
	first, size := utf8.DecodeRuneInString(word)
	return string(change(first)) + word[size:]
}
