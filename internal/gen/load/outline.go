package load

import "bytes"

// An outline is a file cut into declarations, without parsing it.
type outline struct {
	pkg    string // "" if there is no package clause
	cgo    bool   // it imports "C"
	header int    // where the package clause and the imports end
	spans  []span // the rest of the file
}

// A span is one top-level declaration with the comments above it.
type span struct {
	start, end int
	first      int      // where it starts, less the comments above it
	body       int      // where a function's body opens; 0 if there is none
	names      []string // what it declares; for a method, its receiver's type
	method     string   // a method's own name
	alias      bool     // it declares at least one alias
}

// outlineOf cuts src by its brackets. If they do not add up, it goes by
// indentation instead, so that a slip in one function spoils no other.
func outlineOf(src []byte) outline {
	first := len(src) - len(bytes.TrimPrefix(src, []byte(byteOrderMark)))
	var o outline
	l := lexer{src: src, end: first}
	sound := true
	for sound && l.end < len(src) {
		sound = o.add(&l, false) && !l.unclosed && !l.cutOff
	}
	if sound {
		return o
	}
	o = outline{}
	for start := first; start < len(src); {
		end := endByLayout(src, start)
		o.add(&lexer{src: src[:end], end: start}, true)
		start = end
	}
	return o
}

// add reads one declaration, which takes all of l's text if toEnd is set. It
// reports whether that began as a declaration does.
func (o *outline) add(l *lexer, toEnd bool) bool {
	s := span{start: l.end, first: l.end}
	l.next()
	if l.kind == tokWord {
		s.first = l.start
	}
	inHeader, ok := false, true
	switch {
	case l.is("package") && o.header == 0 && len(o.spans) == 0:
		if l.next(); l.kind == tokWord {
			o.pkg = string(l.text())
		}
		inHeader = true
	case l.is("import"):
		for ; l.kind != tokEOF && l.kind != ';'; l.next() {
			grouped := l.kind == '('
			for {
				o.cgo = o.cgo || string(l.text()) == `"C"`
				if !grouped || l.kind == ')' || l.kind == tokEOF {
					break
				}
				l.next()
			}
			l.unclosed = l.unclosed || l.kind == tokEOF
		}
		inHeader = len(o.spans) == 0 || o.spans[len(o.spans)-1].names == nil
	case l.is("func"):
		s.readFunc(l)
	case l.is("type"), l.is("var"), l.is("const"):
		s.readSpecs(l)
	default:
		ok = l.kind == tokEOF
	}
	for ; l.kind != tokEOF && (toEnd || l.kind != ';'); l.next() {
		l.skipBrackets()
	}
	if l.cutOff {
		s.body = 0 // what follows is lost too, so the fault is not the body's alone
	}
	s.end = l.end
	if inHeader {
		o.header, o.spans = s.end, nil
	} else {
		o.spans = append(o.spans, s)
	}
	return ok
}

func (s *span) readFunc(l *lexer) {
	var name []byte
	if l.next(); l.kind == '(' {
		for depth := 1; depth > 0 && l.kind != tokEOF; {
			switch l.next(); l.kind {
			case tokWord:
				name = l.text()
			case '(':
				depth++
			case ')':
				depth--
			default:
				l.skipBrackets()
			}
		}
		l.unclosed = l.unclosed || l.kind == tokEOF
		if l.next(); l.kind == tokWord && name == nil {
			name = l.text() // an empty receiver makes no method
		} else if l.kind == tokWord {
			s.method = string(l.text())
		}
	} else if l.kind == tokWord {
		name = l.text()
	}
	if name != nil {
		s.names = []string{string(name)}
	}
	s.body = findBody(l)
}

// findBody moves past a function's signature, and returns where its body
// opens, or 0 if the statement ends first.
func findBody(l *lexer) int {
	for inType := false; l.kind != tokEOF && l.kind != ';'; l.next() {
		if l.kind == '{' && !inType {
			return l.start
		}
		inType = l.is("struct") || l.is("interface")
		l.skipBrackets()
	}
	return 0
}

func (s *span) readSpecs(l *lexer) {
	isType := l.is("type")
	if l.next(); l.kind != '(' {
		s.readSpec(l, isType)
		return
	}
	for l.kind != ')' && l.kind != tokEOF {
		l.next()
		s.readSpec(l, isType)
	}
	l.unclosed = l.unclosed || l.kind == tokEOF
}

func (s *span) readSpec(l *lexer, isType bool) {
	for l.kind == tokWord {
		s.names = append(s.names, string(l.text()))
		if l.next(); l.kind != ',' {
			break
		}
		l.next()
	}
	for ; l.kind != tokEOF && l.kind != ';' && l.kind != ')'; l.next() {
		s.alias = s.alias || isType && l.kind == '='
		l.skipBrackets()
	}
}

// endByLayout returns the end of the declaration at start, supposing that the
// file is indented as gofmt would have it.
func endByLayout(src []byte, start int) int {
	l := lexer{src: src, end: start}
	l.next()
	for depth, end := 0, 0; l.kind != tokEOF; {
		switch l.kind {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth = max(0, depth-1)
		}
		ended := l.kind == ';' && depth == 0
		end = l.end
		if l.next(); l.kind == tokEOF || src[l.start-1] != '\n' {
			continue
		}
		if l.is("func") || l.is("type") || l.is("var") || l.is("const") || l.is("import") || ended && l.kind != '}' {
			return end
		}
	}
	return len(src)
}

// withoutLiteralBodies returns a copy of src with spaces for what its function
// literals hold.
func withoutLiteralBodies(src []byte) []byte {
	out := bytes.Clone(src)
	l := lexer{src: src}
	for l.next(); l.kind != tokEOF; l.next() {
		if !l.is("func") || findBody(&l) == 0 {
			continue
		}
		from := l.end
		if l.skipBrackets(); l.kind == '}' {
			copy(out[from:], bytes.Repeat([]byte(" "), l.start-from))
		}
	}
	return out
}
