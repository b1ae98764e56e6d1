package server

import (
	"maps"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/cmd/deplsp/internal/workspace"
	"github.com/knot/knot/internal/model/diag"
)

// A publication is what the editor has last been told of a file.
type publication struct {
	document    *document // nil if it was not open
	diagnostics []protocol.Diagnostic
}

// keepChecking publishes diagnostics after each change, or after the last of several.
func (s *server) keepChecking() {
	for {
		select {
		case <-s.editor.changed:
			s.report("checking", workspace.Survive(s.check))
		case <-s.ctx.Done():
			return
		}
	}
}

func (s *server) check() error {
	return s.withProblems(s.ctx, func() error {
		if s.editor.now() != s.seen {
			return nil // they would be for text that is gone, and another turn is due
		}
		s.publish()
		s.workspace.Finish()
		s.publish() // what that has added
		if s.lensesAt != s.seen.diskChanges && s.abilities.refreshLenses {
			s.lensesAt = s.seen.diskChanges
			s.tell(protocol.MethodWorkspaceCodeLensRefresh, nil)
		}
		return nil
	})
}

// publish tells the editor of each file whose diagnostics have changed, or whose text has.
func (s *server) publish() {
	next := map[string]publication{}
	for path, d := range s.seen.documents {
		next[path] = publication{document: d}
	}
	for _, p := range s.problems() {
		pub := next[p.Pos.File]
		pub.diagnostics = append(pub.diagnostics, s.diagnostic(p))
		next[p.Pos.File] = pub
	}
	all := maps.Clone(s.published)
	maps.Copy(all, next)
	for _, path := range slices.Sorted(maps.Keys(all)) {
		old, now := s.published[path], next[path]
		if reflect.DeepEqual(old.diagnostics, now.diagnostics) && (now.document == nil || now.document == old.document) {
			continue
		}
		params := &protocol.PublishDiagnosticsParams{URI: s.seen.uriOf(path), Diagnostics: append([]protocol.Diagnostic{}, now.diagnostics...)}
		if now.document != nil {
			params.Version.Set(now.document.version)
		}
		s.notify(protocol.MethodTextDocumentPublishDiagnostics, params)
	}
	s.published = next
}

// A problem is one of the generator's, in the module or the workspace at root.
type problem struct {
	diag.Problem
	root string
}

// problems returns those of all folders, less the repeats that a package they share gives rise to.
func (s *server) problems() (all []problem) {
	seen := map[string]bool{}
	for _, f := range s.workspace.Folders() {
		for _, p := range f.Problems {
			if p.WordAt.File != "" && !s.workspace.IsLibrary(p.WordAt.File) {
				p.Pos, p.End = p.WordAt, diag.Pos{}
			}
			if text := p.Error(); !seen[text] {
				seen[text] = true
				all = append(all, problem{p, f.Root})
			}
		}
	}
	return all
}

// place matches a position in the text of a problem.
var place = regexp.MustCompile(`(?:\(| at )((?:[A-Za-z]:)?[/\\].*?\.go):(\d+):(\d+)`)

func (s *server) diagnostic(p problem) protocol.Diagnostic {
	d := protocol.Diagnostic{Range: s.rangeOf(p.Problem), Severity: protocol.DiagnosticSeverityError, Source: protocol.NewOptional("knot")}
	if p.Severity == diag.Warning {
		d.Severity = protocol.DiagnosticSeverityWarning
	}
	shorten := strings.NewReplacer(p.root+string(filepath.Separator), "").Replace
	lines := []string{p.Text}
	for _, note := range p.Notes {
		lines = append(lines, note)
		found := place.FindStringSubmatch(note)
		if found == nil || !s.abilities.relatedPlaces {
			continue
		}
		line, _ := strconv.Atoi(found[2]) // they are digits
		column, _ := strconv.Atoi(found[3])
		d.RelatedInformation = append(d.RelatedInformation, protocol.DiagnosticRelatedInformation{
			Location: s.location(diag.Pos{File: found[1], Line: line, Column: column}), Message: shorten(note),
		})
	}
	if p.Fix != "" {
		lines = append(lines, "fix: "+p.Fix)
	}
	d.Message = protocol.String(shorten(strings.Join(lines, "\n")))
	return d
}

// rangeOf returns the word of a tag or a directive that p is about, or else its field or
// expression, or else the name at its position.
func (s *server) rangeOf(p diag.Problem) protocol.Range {
	file := s.workspace.Tree().File(p.Pos.File)
	start := file.GoOffset(p.Pos)
	if p.Word != "" {
		site, _ := words.Of(file.Bytes, start)
		if w, ok := site.Find(p.Word); ok {
			return file.Range(w.Start, w.End)
		}
	}
	switch _, lineEnd := file.Line(start); {
	case p.End.Line > 0:
		return file.Range(start, file.GoOffset(p.End))
	case p.Pos.Column == 0:
		return file.Range(start, lineEnd)
	}
	return file.Range(start, words.NameAt(file.Bytes, start).End)
}

// location returns that of the name at pos.
func (s *server) location(pos diag.Pos) protocol.Location {
	return protocol.Location{URI: s.seen.uriOf(pos.File), Range: s.rangeOf(diag.Problem{Pos: pos})}
}
