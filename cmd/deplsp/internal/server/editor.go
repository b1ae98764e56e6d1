package server

import (
	"maps"
	"path/filepath"
	"strings"
	"sync"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/knot/knot/cmd/deplsp/internal/text"
)

// A document is one version of an open Go file.
type document struct {
	*text.File
	uri     uri.URI
	version int32
}

// A state is what the editor has said up to some moment. It never changes.
type state struct {
	documents   map[string]*document // by path
	diskChanges int                  // how often it has said that the disk has changed
}

func (s *state) files() map[string]*text.File {
	files := make(map[string]*text.File, len(s.documents))
	for path, d := range s.documents {
		files[path] = d.File
	}
	return files
}

// document returns the open Go file of that name, or nil.
func (s *state) document(u uri.URI) *document {
	if !u.IsFile() {
		return nil
	}
	return s.documents[pathOf(u)]
}

// uriOf names a file as the editor does.
func (s *state) uriOf(path string) uri.URI {
	if d := s.documents[path]; d != nil {
		return d.uri
	}
	return uri.File(path)
}

func pathOf(u uri.URI) string { return filepath.Clean(u.FsPath()) }

// An editor holds the newest state.
type editor struct {
	changed chan struct{} // holds a value if there has been a change since it was last read

	mu    sync.Mutex // guards state
	state *state
}

func newEditor() *editor {
	return &editor{changed: make(chan struct{}, 1), state: &state{documents: map[string]*document{}}}
}

func (e *editor) now() *state {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.state
}

// change replaces the state by a copy that edit has changed.
func (e *editor) change(edit func(*state)) {
	e.mu.Lock()
	next := &state{maps.Clone(e.state.documents), e.state.diskChanges}
	edit(next)
	e.state = next
	e.mu.Unlock()
	select {
	case e.changed <- struct{}{}:
	default:
	}
}

func (e *editor) diskChanged() { e.change(func(s *state) { s.diskChanges++ }) }

func (e *editor) didOpen(params *protocol.DidOpenTextDocumentParams) {
	item := params.TextDocument
	if path := pathOf(item.URI); item.URI.IsFile() && strings.HasSuffix(path, ".go") {
		e.change(func(next *state) {
			next.documents[path] = &document{text.New(path, []byte(item.Text)), item.URI, item.Version}
		})
	}
}

func (e *editor) didChange(params *protocol.DidChangeTextDocumentParams) {
	old := e.now().document(params.TextDocument.URI)
	if old == nil {
		return
	}
	file := old.File
	for _, change := range params.ContentChanges {
		switch change := change.(type) {
		case *protocol.TextDocumentContentChangePartial:
			file = file.Replace(file.Offset(change.Range.Start), file.Offset(change.Range.End), change.Text)
		case *protocol.TextDocumentContentChangeWholeDocument:
			file = text.New(file.Path, []byte(change.Text))
		}
	}
	e.change(func(next *state) { next.documents[file.Path] = &document{file, old.uri, params.TextDocument.Version} })
}

func (e *editor) didClose(params *protocol.DidCloseTextDocumentParams) {
	if d := e.now().document(params.TextDocument.URI); d != nil {
		e.change(func(next *state) { delete(next.documents, d.Path) })
	}
}
