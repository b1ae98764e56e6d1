// Package words finds where the words of dep tags and //dep: directives stand in source
// text, which may be half typed. What they mean is for the generator to say.
package words

import (
	"bytes"
	"go/scanner"
	"go/token"
	"regexp"
	"strings"
)

// A Span is the offsets of some text.
type Span struct{ Start, End int }

// Has reports whether a cursor at offset touches s.
func (s Span) Has(offset int) bool { return s.Start <= offset && offset <= s.End }

// A Word is one item of a tag or a directive. Each value in use=a,b is a Word with the
// key use. The name of a type in //dep:fake has no key.
type Word struct {
	Span
	Key, Value string
	ValueAt    Span // zero if there is no value, and empty after a bare =
}

// HasValue reports whether w has a value, or the place for one.
func (w Word) HasValue() bool { return w.ValueAt != Span{} }

// A Site is a struct tag that has a dep key, or a directive.
type Site struct {
	Span        // of the literal or the comment
	IsDirective bool
	Verb        string
	VerbAt      Span
	Words       []Word
	Inside      Span // where words can be written
}

// DirectivePrefix starts every directive.
const DirectivePrefix = "//dep:"

// At returns the site that a cursor at offset is in. It reads only that line, so it is
// not misled by a quote that is open elsewhere.
func At(src []byte, offset int) (Site, bool) {
	start := bytes.LastIndexByte(src[:offset], '\n') + 1
	end := lineEnd(src, start)
	for t := range tokens(src[:end], start) {
		switch {
		case t.Start >= offset:
			return Site{}, false
		case t.kind == token.STRING && offset <= t.End:
			return tagAt(src, t.Span)
		case t.kind == token.COMMENT && offset <= t.End:
			return directiveAt(src, t.Span)
		}
	}
	return Site{}, false
}

// Of returns the directive that starts at offset, or the tag of the field whose name does.
func Of(src []byte, offset int) (Site, bool) {
	if bytes.HasPrefix(src[offset:], []byte("//")) {
		return directiveAt(src, Span{offset, lineEnd(src, offset)})
	}
	depth := 0
	for t := range tokens(src, offset) {
		switch t.kind {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		}
		switch {
		case depth < 0 || depth == 0 && t.kind == token.SEMICOLON:
			return Site{}, false
		case depth == 0 && t.kind == token.STRING:
			return tagAt(src, t.Span)
		}
	}
	return Site{}, false
}

// Directives returns those of src, in order.
func Directives(src []byte) (sites []Site) {
	if !bytes.Contains(src, []byte(DirectivePrefix)) {
		return nil
	}
	for t := range tokens(src, 0) {
		if t.kind == token.COMMENT {
			if site, ok := directiveAt(src, t.Span); ok {
				sites = append(sites, site)
			}
		}
	}
	return sites
}

func lineEnd(src []byte, offset int) int {
	if n := bytes.IndexAny(src[offset:], "\r\n"); n >= 0 {
		return offset + n
	}
	return len(src)
}

// A lexeme is a token of Go. Its end is right for strings and comments, up to the end of
// their first line.
type lexeme struct {
	Span
	kind token.Token
}

// tokens yields those of src from offset on.
func tokens(src []byte, offset int) func(yield func(lexeme) bool) {
	return func(yield func(lexeme) bool) {
		file := token.NewFileSet().AddFile("", -1, len(src)-offset)
		var s scanner.Scanner
		s.Init(file, src[offset:], nil, scanner.ScanComments)
		for {
			pos, kind, literal := s.Scan()
			start := offset + file.Offset(pos)
			end := start + len(literal)
			if kind == token.STRING || kind == token.COMMENT {
				end = min(end, lineEnd(src, start))
			}
			if kind == token.EOF || !yield(lexeme{Span{start, end}, kind}) {
				return
			}
		}
	}
}

var depKey = regexp.MustCompile("[`\"\\s]dep:\\\\?\"([^\"`\\\\]*)")

func tagAt(src []byte, literal Span) (Site, bool) {
	found := depKey.FindSubmatchIndex(src[literal.Start:literal.End])
	if found == nil {
		return Site{}, false
	}
	site := Site{Span: literal, Inside: Span{literal.Start + found[2], literal.Start + found[3]}}
	for at := site.Inside.Start; at <= site.Inside.End; at++ {
		item := Span{at, until(src[:site.Inside.End], at, ",")}
		if w := keyed(src, item); w.Key != "" || w.HasValue() {
			site.Words = append(site.Words, w)
		}
		at = item.End
	}
	return site, true
}

// keyed reads "key" or "key=value".
func keyed(src []byte, item Span) Word {
	w := Word{Span: trim(src, item)}
	key := w.Span
	if i := bytes.IndexByte(src[w.Start:w.End], '='); i >= 0 {
		key, w.ValueAt = trim(src, Span{w.Start, w.Start + i}), trim(src, Span{w.Start + i + 1, w.End})
	}
	w.Key, w.Value = string(src[key.Start:key.End]), string(src[w.ValueAt.Start:w.ValueAt.End])
	return w
}

func directiveAt(src []byte, comment Span) (Site, bool) {
	text := src[comment.Start:comment.End]
	if !bytes.HasPrefix(text, []byte(DirectivePrefix)) {
		return Site{}, false
	}
	if i := bytes.Index(text, []byte(" //")); i >= 0 {
		comment.End = comment.Start + i
	}
	src = src[:comment.End]
	site := Site{Span: comment, IsDirective: true}
	site.VerbAt.Start = comment.Start + len(DirectivePrefix)
	site.VerbAt.End = until(src, site.VerbAt.Start, spaces)
	site.Verb, site.Inside = string(src[site.VerbAt.Start:site.VerbAt.End]), Span{site.VerbAt.End, comment.End}

	key := "" // of the list that a comma goes on with
	for at := skipSpaces(src, site.Inside.Start); at < len(src); {
		w := argument(src, at)
		if w.Key == "" {
			w.Key = key
		}
		site.Words, key = append(site.Words, w), ""
		at = skipSpaces(src, w.End)
		if at < len(src) && src[at] == ',' {
			key, at = w.Key, skipSpaces(src, at+1)
		}
	}
	return site, true
}

// argument reads "value" or "key=value", with any spaces around the equals sign.
func argument(src []byte, start int) Word {
	first := Span{start, until(src, start, spaces+",=")}
	equals := skipSpaces(src, first.End)
	if equals == len(src) || src[equals] != '=' {
		return Word{Span: first, Value: string(src[first.Start:first.End]), ValueAt: first}
	}
	value := Span{Start: skipSpaces(src, equals+1)}
	value.End = until(src, value.Start, spaces+",")
	if value.Start > equals+1 && bytes.ContainsRune(src[value.Start:value.End], '=') {
		value = Span{equals + 1, equals + 1} // that is the next argument
	}
	return Word{
		Span: Span{start, value.End}, ValueAt: value,
		Key: string(src[first.Start:first.End]), Value: string(src[value.Start:value.End]),
	}
}

const spaces = " \t"

// until returns the offset of the first of stops that is outside brackets, or else len(src).
func until(src []byte, at int, stops string) int {
	for depth := 0; at < len(src); at++ {
		switch c := src[at]; {
		case c == '[' || c == '(' || c == '{':
			depth++
		case c == ']' || c == ')' || c == '}':
			depth--
		case depth <= 0 && strings.IndexByte(stops, c) >= 0:
			return at
		}
	}
	return at
}

func skipSpaces(src []byte, at int) int { return len(src) - len(bytes.TrimLeft(src[at:], spaces)) }

func trim(src []byte, s Span) Span {
	s.Start = skipSpaces(src[:s.End], s.Start)
	s.End = s.Start + len(bytes.TrimRight(src[s.Start:s.End], spaces))
	return s
}

// Find returns the word that a [diag.Problem] means by its Word.
func (s Site) Find(word string) (Word, bool) {
	for _, w := range s.Words {
		if word == w.Key || word == w.Key+"="+w.Value || w.Key == "" && word == w.Value {
			return w, true
		}
	}
	// The generator fills in what a word leaves out, as in run=Run.
	key, _, _ := strings.Cut(word, "=")
	for _, w := range s.Words {
		if key == w.Key {
			return w, true
		}
	}
	return Word{}, false
}

var name = regexp.MustCompile(`^(?:[*\[\]]*[\pL\pN_]+(?:\.[\pL\pN_]+)*|.)`)

// NameAt returns the name, perhaps qualified or after a star, that starts at offset. Failing
// that it returns one character, and nothing at the end of a line.
func NameAt(src []byte, offset int) Span {
	return Span{offset, offset + len(name.Find(src[offset:lineEnd(src, offset)]))}
}
