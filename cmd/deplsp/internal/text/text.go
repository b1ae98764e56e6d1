// Package text converts between three ways to name a place in a file: a byte offset, the
// line and byte column of Go, and the line and UTF-16 column of the protocol.
package text

import (
	"bytes"
	"os"
	"slices"
	"sync"
	"unicode/utf16"
	"unicode/utf8"

	"go.lsp.dev/protocol"

	"github.com/knot/knot/internal/model/diag"
)

// A File is one text of a file. It never changes, and is safe for concurrent use. Its
// methods take a place outside the text for the nearest one inside.
type File struct {
	Path  string
	Bytes []byte

	// The offsets at which lines start. A lone CR ends one for an editor, and not for Go.
	goLines, editorLines func() []int
}

// New returns a File that goes on using src.
func New(path string, src []byte) *File {
	return &File{
		Path: path, Bytes: src,
		goLines:     sync.OnceValue(func() []int { return lineStarts(src, false) }),
		editorLines: sync.OnceValue(func() []int { return lineStarts(src, true) }),
	}
}

func lineStarts(src []byte, loneCR bool) []int {
	starts := []int{0}
	for i, c := range src {
		if c == '\n' || loneCR && c == '\r' && !bytes.HasPrefix(src[i+1:], []byte("\n")) {
			starts = append(starts, i+1)
		}
	}
	return starts
}

// lineOf returns the index of the line that offset is on.
func lineOf(starts []int, offset int) int {
	i, exact := slices.BinarySearch(starts, offset)
	if exact {
		return i
	}
	return i - 1
}

// Line returns where the line around offset starts, and where it ends, before its CR or LF.
func (f *File) Line(offset int) (start, end int) {
	start = bytes.LastIndexAny(f.Bytes[:offset], "\r\n") + 1
	if n := bytes.IndexAny(f.Bytes[offset:], "\r\n"); n >= 0 {
		return start, offset + n
	}
	return start, len(f.Bytes)
}

// Offset converts from the protocol.
func (f *File) Offset(p protocol.Position) int {
	starts := f.editorLines()
	if int64(p.Line) >= int64(len(starts)) {
		return len(f.Bytes)
	}
	offset, end := f.Line(starts[p.Line])
	for units := uint32(0); offset < end; {
		c, size := utf8.DecodeRune(f.Bytes[offset:end])
		units += uint32(utf16.RuneLen(c))
		if units > p.Character {
			break
		}
		offset += size
	}
	return offset
}

// Position converts to the protocol.
func (f *File) Position(offset int) protocol.Position {
	offset = min(offset, len(f.Bytes))
	line := lineOf(f.editorLines(), offset)
	units := 0
	for _, c := range string(f.Bytes[f.editorLines()[line]:offset]) {
		units += utf16.RuneLen(c)
	}
	return protocol.Position{Line: uint32(line), Character: uint32(units)}
}

// Range converts two offsets to the protocol.
func (f *File) Range(start, end int) protocol.Range {
	return protocol.Range{Start: f.Position(start), End: f.Position(end)}
}

// GoOffset converts from Go. With no line or no column it takes the first.
func (f *File) GoOffset(pos diag.Pos) int {
	starts := f.goLines()
	if pos.Line > len(starts) {
		return len(f.Bytes)
	}
	start, end := starts[max(pos.Line, 1)-1], len(f.Bytes)
	if n := bytes.IndexByte(f.Bytes[start:], '\n'); n >= 0 {
		end = start + len(bytes.TrimSuffix(f.Bytes[start:start+n], []byte("\r")))
	}
	return min(start+max(pos.Column, 1)-1, end)
}

// GoPos converts to Go.
func (f *File) GoPos(offset int) diag.Pos {
	line := lineOf(f.goLines(), offset)
	return diag.Pos{File: f.Path, Line: line + 1, Column: offset - f.goLines()[line] + 1}
}

// Replace returns the file with text in place of what is between two offsets.
func (f *File) Replace(start, end int, text string) *File {
	return New(f.Path, slices.Concat(f.Bytes[:start], []byte(text), f.Bytes[max(start, end):]))
}

// A Tree is the files as they are at one moment: an editor's buffers, and beneath them
// the disk, which is read once. It is not safe for concurrent use.
type Tree struct {
	Buffers map[string]*File // by path
	disk    map[string]*File
}

// NewTree returns a Tree that goes on using buffers.
func NewTree(buffers map[string]*File) *Tree {
	return &Tree{Buffers: buffers, disk: map[string]*File{}}
}

// File returns the text at path. It is empty if there is no such file.
func (t *Tree) File(path string) *File {
	if f := t.Buffers[path]; f != nil {
		return f
	}
	if t.disk[path] == nil {
		src, _ := os.ReadFile(path)
		t.disk[path] = New(path, src)
	}
	return t.disk[path]
}
