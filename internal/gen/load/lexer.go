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

var isWordByte, isSkipStop = func() (word, stop [256]bool) {
	for c := range 256 {
		word[c] = c == '_' || c >= 0x80 || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
	}
	for _, c := range "(){}[]\"'`/" {
		stop[c] = true
	}
	return word, stop
}()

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

// skipBrackets moves from an opening bracket to the one that closes it, and
// stays put on any other token. Nearly all source text passes through here.
func (l *lexer) skipBrackets() {
	open, closing := l.kind, byte(0)
	switch open {
	case '(':
		closing = ')'
	case '[':
		closing = ']'
	case '{':
		closing = '}'
	default:
		return
	}
	src, depth := l.src, 1
	for i := l.end; i < len(src); i++ {
		c := src[i]
		if !isSkipStop[c] {
			continue
		}
		switch c {
		case open:
			depth++
		case closing:
			if depth--; depth == 0 {
				l.set(closing, i, i+1, true)
				return
			}
		case '"', '\'', '`':
			i = l.literalEnd(i) - 1
		case '/':
			i = max(i, l.commentEnd(i)-1)
		}
	}
	l.unclosed = true
	l.set(tokEOF, len(src), len(src), false)
}
