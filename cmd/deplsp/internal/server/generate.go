package server

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sourcegraph/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/cmd/deplsp/internal/workspace"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/diag"
)

const (
	generateCommand                         = "knot.generate" // takes the URI of a folder
	generateKind    protocol.CodeActionKind = "source.knot.generate"
)

func generate(f *workspace.Folder) protocol.Command {
	title := "Regenerate wiring"
	if f.Outdated() {
		title += " (out of date)"
	}
	folder, _ := protocol.Marshal(uri.File(f.Dir)) // it is a string
	return protocol.Command{Title: title, Command: generateCommand, Arguments: []protocol.LSPAny{folder}}
}

// lensPlace returns the first environment of f, or else its first injector, or else its first
// fake or proxy. It goes by the text, so that the lens stays while there are errors.
func lensPlace(f *text.File) (offset int, ok bool) {
	if pipeline.IsOutput(filepath.Base(f.Path), f.Bytes) {
		return 0, false
	}
	sites := words.Directives(f.Bytes)
	if i := slices.IndexFunc(sites, func(s words.Site) bool { return s.Verb == "env" }); i >= 0 {
		return sites[i].Start, true
	}
	if call := bytes.Index(f.Bytes, []byte("Build(")); call >= 0 && wire.HasInjector(f.Bytes) {
		return bytes.LastIndex(f.Bytes[:call], []byte("\nfunc ")) + len("\n"), true
	}
	if i := slices.IndexFunc(sites, func(s words.Site) bool { return s.Verb == "fake" || s.Verb == "proxy" }); i >= 0 {
		return sites[i].Start, true
	}
	return 0, false
}

func (s *server) codeLens(r request, params *protocol.CodeLensParams) ([]protocol.CodeLens, error) {
	lenses := []protocol.CodeLens{}
	err := s.ask(r, params.TextDocument.URI, func(d *document) {
		offset, ok := lensPlace(d.File)
		if f := s.workspace.Folder(filepath.Dir(d.Path)); ok && f != nil {
			lenses = append(lenses, protocol.CodeLens{Range: d.Range(d.Line(offset)), Command: generate(f)})
		}
	})
	return lenses, err
}

// executeCommand is the only part of the server that writes files.
func (s *server) executeCommand(r request, params *protocol.ExecuteCommandParams) (*struct{}, error) {
	var folder uri.URI
	if params.Command != generateCommand || len(params.Arguments) != 1 || protocol.Unmarshal(params.Arguments[0], &folder) != nil || !folder.IsFile() {
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: "the command is " + generateCommand + ", and takes the URI of a folder"}
	}
	var names []string
	var unsaved *protocol.WorkspaceEdit
	err := s.withWorkspace(r.ctx, func() (err error) {
		names, unsaved, err = s.regenerate(pathOf(folder))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("nothing was generated: %w", err)
	}
	s.editor.diskChanged()
	if unsaved != nil {
		var result struct{ Applied bool }
		if err := s.conn.Call(r.ctx, protocol.MethodWorkspaceApplyEdit, payload{&protocol.ApplyWorkspaceEditParams{Edit: *unsaved}}, &result); err != nil {
			return nil, err
		}
		if !result.Applied {
			return nil, errors.New("the editor has not changed its copy of a generated file: close that without saving, and generate again")
		}
	}
	message := "knot: the generated files are up to date"
	if len(names) > 0 {
		message = "knot: regenerated " + strings.Join(names, ", ")
	}
	s.notify(protocol.MethodWindowShowMessage, &protocol.ShowMessageParams{Type: protocol.MessageTypeInfo, Message: message})
	return nil, nil
}

// regenerate writes the generated files of dir, and returns the names of those that change.
// For one that is open, as it is after a rename by gopls, it returns an edit instead: gopls goes
// by the buffer, and to save that would undo a write.
func (s *server) regenerate(dir string) (names []string, unsaved *protocol.WorkspaceEdit, err error) {
	files, err := s.workspace.Generate(dir)
	if err != nil {
		return nil, nil, err
	}
	var toWrite []output.File
	var edits []diag.Edit
	for _, f := range files {
		d := s.seen.documents[f.Path]
		saved, _ := os.ReadFile(f.Path) // package output reports what is wrong with it
		switch {
		case d == nil || f.Content == nil || !s.abilities.applyEdit || !pipeline.Ours(saved):
			toWrite = append(toWrite, f)
		case !output.SameText(d.Bytes, f.Content) || !output.SameText(saved, f.Content):
			edits = append(edits, diag.Edit{Pos: d.GoPos(0), End: d.GoPos(len(d.Bytes)), Text: string(f.Content)})
			names = append(names, filepath.Base(f.Path)+" (not saved)")
		}
	}
	changes, err := output.Write(toWrite, pipeline.Ours)
	for _, c := range changes {
		names = append(names, filepath.Base(c.Path))
	}
	if len(edits) > 0 {
		unsaved = s.workspaceEdit(edits)
	}
	return names, unsaved, err
}
