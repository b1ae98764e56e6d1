// Package suggest reads the source text at a problem: to find its range, to turn its
// change into edits, and to see whether the user has silenced it.
package suggest

import (
	"bytes"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"

	"github.com/knot/knot/internal/model/diag"
)

// OK is the comment that silences the warnings on its line. A reason may follow it.
const OK = "//dep:ok"

// Sources holds the files that have been read. It is not safe for concurrent use.
type Sources struct {
	read  func(path string) ([]byte, error)
	files map[string]*file
}

// NewSources returns Sources that get the text of a file from read.
func NewSources(read func(path string) ([]byte, error)) *Sources {
	return &Sources{read: read, files: map[string]*file{}}
}

// A file is a Go file, parsed as far as it can be.
type file struct {
	src    []byte
	tokens *token.File
	syntax *ast.File
	nodes  map[token.Pos]ast.Node // the largest that starts there
}

// find returns the file that pos is in and its place there. The file is nil if
// there is no such place.
func (s *Sources) find(pos diag.Pos) (*file, token.Pos) {
	if pos.Line < 1 || pos.Column < 1 {
		return nil, token.NoPos
	}
	f, known := s.files[pos.File]
	if !known {
		f = s.parse(pos.File)
		s.files[pos.File] = f
	}
	if f == nil || pos.Line > f.tokens.LineCount() {
		return nil, token.NoPos
	}
	offset := f.tokens.Offset(f.tokens.LineStart(pos.Line))
	return f, f.tokens.Pos(offset + min(pos.Column-1, len(f.src)-offset))
}

func (s *Sources) parse(path string) *file {
	src, err := s.read(path)
	if err != nil {
		return nil
	}
	fset := token.NewFileSet()
	syntax, _ := parser.ParseFile(fset, path, src, parser.ParseComments|parser.SkipObjectResolution) // others report its errors
	f := &file{src: src, tokens: fset.File(token.Pos(1)), syntax: syntax, nodes: map[token.Pos]ast.Node{}}
	for n := range ast.Preorder(syntax) {
		switch n := n.(type) {
		case *ast.StructType:
			f.addFields(n)
		case ast.Expr:
			if f.nodes[n.Pos()] == nil {
				f.nodes[n.Pos()] = n
			}
		}
	}
	for _, group := range syntax.Comments {
		for _, c := range group.List {
			f.nodes[c.Pos()] = c
		}
	}
	return f
}

// addFields puts each field of a struct at the positions that go/types gives it.
func (f *file) addFields(st *ast.StructType) {
	for _, field := range st.Fields.List {
		for _, name := range field.Names {
			f.nodes[name.Pos()] = field
		}
		if name := EmbeddedName(field.Type); len(field.Names) == 0 && name != nil {
			f.nodes[name.Pos()] = field
		}
	}
}

// EmbeddedName returns the part of an embedded type that names the field, or nil.
func EmbeddedName(t ast.Expr) *ast.Ident {
	switch t := t.(type) {
	case *ast.StarExpr:
		return EmbeddedName(t.X)
	case *ast.IndexExpr:
		return EmbeddedName(t.X)
	case *ast.IndexListExpr:
		return EmbeddedName(t.X)
	case *ast.SelectorExpr:
		return t.Sel
	case *ast.Ident:
		return t
	}
	return nil
}

// position ignores //line comments, as the positions of problems do.
func (f *file) position(pos token.Pos) diag.Pos {
	at := f.tokens.PositionFor(pos, false)
	return diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column}
}

func (f *file) text(n ast.Node) []byte {
	return f.src[f.tokens.Offset(n.Pos()):f.tokens.Offset(n.End())]
}

// Complete gives each problem the end of its range, and the edits of its change.
func (s *Sources) Complete(problems diag.Problems) {
	for i := range problems {
		p := &problems[i]
		if f, at := s.find(p.Pos); f != nil && f.nodes[at] != nil && p.End == (diag.Pos{}) {
			p.End = f.position(f.nodes[at].End())
		}
		if p.Change == nil {
			continue
		}
		place := p.Change.At
		if place == (diag.Pos{}) {
			place = p.Pos
		}
		if f, at := s.find(place); f != nil && f.nodes[at] != nil {
			p.Edits = f.edits(f.nodes[at], *p.Change)
		}
	}
}

var okComment = regexp.MustCompile(OK + `\b`)

// IsOK reports whether a comment starts with //dep:ok.
func IsOK(comment string) bool {
	at := okComment.FindStringIndex(comment)
	return at != nil && at[0] == 0
}

// Silenced reports whether the line of pos has the comment //dep:ok.
func (s *Sources) Silenced(pos diag.Pos) bool {
	f, at := s.find(pos)
	if f == nil {
		return false
	}
	rest, _, _ := bytes.Cut(f.src[f.tokens.Offset(at):], []byte("\n"))
	return okComment.Match(rest)
}

// Settle returns the warnings that are not silenced, each with a word on how to
// silence it. For an explicit environment they become errors.
func (s *Sources) Settle(warnings diag.Problems, explicit bool) (settled diag.Problems) {
	for _, w := range warnings {
		if s.Silenced(w.Pos) {
			continue
		}
		w.Severity = diag.Warning
		w.Fix += "; " + OK + " on this line accepts it as it is"
		if explicit {
			w.Severity, w.Notes = diag.Error, append(slices.Clip(w.Notes), "this is an error because the environment is explicit")
		}
		settled = append(settled, w)
	}
	return settled
}
