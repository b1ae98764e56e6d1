package server

import (
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/knot/knot/cmd/deplsp/internal/index"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
)

// codeAction goes by lines, since a cursor is seldom on the very word.
func (s *server) codeAction(r request, params *protocol.CodeActionParams) ([]protocol.CommandOrCodeAction, error) {
	actions := []protocol.CommandOrCodeAction{}
	wants := func(kind protocol.CodeActionKind) bool {
		only := params.Context.Only
		return len(only) == 0 || slices.ContainsFunc(only, func(k protocol.CodeActionKind) bool { return strings.HasPrefix(string(kind)+".", string(k)+".") })
	}
	err := s.ask(r, params.TextDocument.URI, func(d *document) {
		if wants(protocol.CodeActionKindQuickFix) {
			for _, fix := range s.quickFixes(d, params.Range) {
				actions = append(actions, fix)
			}
		}
		if f := s.workspace.Folder(filepath.Dir(d.Path)); wants(generateKind) && f != nil && f.Generates() {
			if _, ok := lensPlace(d.File); ok {
				command := generate(f)
				actions = append(actions, &protocol.CodeAction{Title: command.Title, Kind: new(generateKind), Command: command})
			}
		}
	})
	return actions, err
}

// quickFixes returns those for some lines of d, the best first.
func (s *server) quickFixes(d *document, lines protocol.Range) (fixes []*protocol.CodeAction) {
	isNear := func(pos, end diag.Pos) bool {
		if pos.File != d.Path {
			return false
		}
		first, last := d.Position(d.GoOffset(pos)).Line, d.Position(d.GoOffset(end)).Line
		return first <= lines.End.Line && lines.Start.Line <= max(first, last)
	}
	add := func(title string, edits []diag.Edit, mends []protocol.Diagnostic) {
		if len(edits) == 0 || slices.ContainsFunc(edits, func(e diag.Edit) bool { return s.workspace.IsLibrary(e.Pos.File) }) {
			return
		}
		fix := &protocol.CodeAction{Title: title, Kind: new(protocol.CodeActionKindQuickFix), Edit: s.workspaceEdit(edits), Diagnostics: mends}
		if !slices.ContainsFunc(fixes, func(other *protocol.CodeAction) bool { return reflect.DeepEqual(other.Edit, fix.Edit) }) {
			fixes = append(fixes, fix)
		}
	}
	near := slices.DeleteFunc(s.problems(), func(p problem) bool { return !isNear(p.Pos, p.End) })

	var indexes []*index.Index
	for _, f := range s.workspace.Folders() {
		indexes = append(indexes, f.Index)
	}
	for _, r := range index.Renames(indexes, s.workspace.Tree()) {
		if !isNear(r.At, r.At) && !slices.ContainsFunc(r.Edits, func(e diag.Edit) bool { return isNear(e.Pos, e.End) }) {
			continue
		}
		var mends []protocol.Diagnostic
		for _, p := range near {
			mends = append(mends, s.diagnostic(p))
		}
		title := fmt.Sprintf("Rename %s to %s in the wiring", r.Old, r.New)
		if len(r.Edits) > 1 {
			title += fmt.Sprintf(" (%d places)", len(r.Edits))
		}
		add(title, r.Edits, mends)
	}
	for _, p := range near {
		if p.Change != nil {
			add(p.Change.Title(), p.Edits, []protocol.Diagnostic{s.diagnostic(p)})
		}
	}
	if len(fixes) > 0 {
		fixes[0].IsPreferred = new(true)
	}
	for _, p := range near {
		if p.Severity == diag.Warning {
			_, end := d.Line(d.GoOffset(p.Pos))
			silence := diag.Edit{Pos: d.GoPos(end), End: d.GoPos(end), Text: " " + suggest.OK}
			add("Accept it as it is, with "+suggest.OK, []diag.Edit{silence}, []protocol.Diagnostic{s.diagnostic(p)})
		}
	}
	return fixes
}

// workspaceEdit names the version of each open file if the editor can tell, so that it refuses
// edits that have come too late.
func (s *server) workspaceEdit(edits []diag.Edit) *protocol.WorkspaceEdit {
	byPath := map[string][]protocol.TextEdit{}
	for _, e := range edits {
		file := s.workspace.Tree().File(e.Pos.File)
		byPath[file.Path] = append(byPath[file.Path], protocol.TextEdit{Range: file.Range(file.GoOffset(e.Pos), file.GoOffset(e.End)), NewText: e.Text})
	}
	all := new(protocol.WorkspaceEdit)
	if !s.abilities.versionedEdits {
		all.Changes = map[uri.URI][]protocol.TextEdit{}
		for path, edits := range byPath {
			all.Changes[s.seen.uriOf(path)] = edits
		}
		return all
	}
	for _, path := range slices.Sorted(maps.Keys(byPath)) {
		change := new(protocol.TextDocumentEdit)
		change.TextDocument.URI = s.seen.uriOf(path)
		if d := s.seen.documents[path]; d != nil {
			change.TextDocument.Version = new(d.version)
		}
		for _, e := range byPath[path] {
			change.Edits = append(change.Edits, &e)
		}
		all.DocumentChanges = append(all.DocumentChanges, change)
	}
	return all
}
