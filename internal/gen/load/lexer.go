package load

import "bytes"

const byteOrderMark = "\uFEFF"

// Kinds of token. Any other kind is the punctuation mark itself; ';' also
// stands for a newline that ends a statement.
const (
	tokEOF     = 0
	tokWord    = 'a' // a name, keyword or number
	tokLiteral = '"'
)

// A lexer knows just enough of Go to tell where declarations and brackets end.
// It accepts any bytes, and allocates nothing.
type lexer struct {
	src        []byte
	kind       byte
	start, end int  // of the current token
	canEnd     bool // a newline here ends a statement
	unclosed   bool // the text ended inside brackets
	cutOff     bool // the text ended inside a comment or raw string
}

// A byteSet is a set of bytes that is quick to ask.
type byteSet [256]bool

func setOf(members string) *byteSet {
	var set byteSet
	for _, c := range []byte(members) {
		set[c] = true
	}
	return &set
}

var isWordByte = func() (word byteSet) {
	for c := range 256 {
		word[c] = c == '_' || c >= 0x80 || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
	}
	return word
}()

// opaque holds the bytes that may begin a literal or a comment.
const opaque = "\"'`/"

var (
	parenStops   = setOf("()" + opaque)
	bracketStops = setOf("[]" + opaque)
	braceStops   = setOf("{}" + opaque)
	dotStops     = setOf("." + opaque)
)

func (l *lexer) text() []byte { return l.src[l.start:l.end] }

func (l *lexer) is(word string) bool { return l.kind == tokWord && string(l.text()) == word }

func (l *lexer) set(kind byte, start, end int, canEnd bool) {
	l.kind, l.start, l.end, l.canEnd = kind, start, end, canEnd
}

func (l *lexer) next() {
	src := l.src
	for i := l.end; i < len(src); {
		switch c := src[i]; {
		case c == '\n' && l.canEnd:
			l.set(';', i, i+1, false)
			return
		case c == ' ' || c == '\t' || c == '\r' || c == '\n':
			i++
		case isWordByte[c]:
			j := i + 1
			for j < len(src) && isWordByte[src[j]] {
				j++
			}
			if '0' <= c && c <= '9' && j < len(src) && src[j] == '.' {
				j++ // as in "1.", which can end a statement
			}
			l.set(tokWord, i, j, true)
			switch string(l.text()) {
			case "package", "import", "const", "var", "type", "func", "struct", "interface", "map", "chan":
				l.canEnd = false
			}
			return
		case c == '"' || c == '\'' || c == '`':
			l.set(tokLiteral, i, l.literalEnd(i), true)
			return
		default:
			j := l.commentEnd(i)
			if j == i {
				if c == tokEOF {
					c = '?'
				}
				l.set(c, i, i+1, c == ')' || c == ']' || c == '}')
				return
			}
			if l.canEnd && bytes.IndexByte(src[i:j], '\n') >= 0 {
				l.set(';', i, j, false)
				return
			}
			i = j
		}
	}
	l.set(tokEOF, len(src), len(src), false)
}

// commentEnd returns the end of the comment at i, or i if there is none. A line
// comment ends before its newline.
func (l *lexer) commentEnd(i int) int {
	src := l.src
	if src[i] != '/' || i+1 == len(src) {
		return i
	}
	switch src[i+1] {
	case '/':
		if n := bytes.IndexByte(src[i:], '\n'); n >= 0 {
			return i + n
		}
		return len(src)
	case '*':
		if n := bytes.Index(src[i+2:], []byte("*/")); n >= 0 {
			return i + n + 4
		}
		l.cutOff = true
		return len(src)
	}
	return i
}

// literalEnd returns the end of the string or rune at i. One that lacks its
// closing quote ends with its line.
func (l *lexer) literalEnd(i int) int {
	src, quote := l.src, l.src[i]
	if quote == '`' {
		if n := bytes.IndexByte(src[i+1:], '`'); n >= 0 {
			return i + n + 2
		}
		l.cutOff = true
		return len(src)
	}
	for i++; i < len(src) && src[i] != '\n'; i++ {
		if src[i] == quote {
			return i + 1
		}
		if src[i] == '\\' && i+1 < len(src) && src[i+1] != '\n' {
			i++
		}
	}
	return i
}

// find returns the first of stops from i on that is outside literals and comments,
// or the end of the text. stops must hold the opaque bytes, which are never found.
// Nearly all source text passes through here.
func (l *lexer) find(stops *byteSet, i int) int {
	src := l.src
	for i < len(src) {
		for i < len(src) && !stops[src[i]] {
			i++
		}
		if i == len(src) {
			break
		}
		switch src[i] {
		case '"', '\'', '`':
			i = l.literalEnd(i)
		case '/':
			i = max(i+1, l.commentEnd(i))
		default:
			return i
		}
	}
	return len(src)
}

// skipBrackets moves from an opening bracket to the one that closes it, and
// stays put on any other token.
func (l *lexer) skipBrackets() {
	var closing byte
	var stops *byteSet
	switch l.kind {
	case '(':
		closing, stops = ')', parenStops
	case '[':
		closing, stops = ']', bracketStops
	case '{':
		closing, stops = '}', braceStops
	default:
		return
	}
	depth := 1
	for i := l.find(stops, l.end); i < len(l.src); i = l.find(stops, i+1) {
		if l.src[i] != closing {
			depth++
			continue
		}
		depth--
		if depth == 0 {
			l.set(closing, i, i+1, true)
			return
		}
	}
	l.unclosed = true
	l.set(tokEOF, len(l.src), len(l.src), false)
}
