package server

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/knot/knot/cmd/deplsp/internal/complete"
	"github.com/knot/knot/cmd/deplsp/internal/index"
	"github.com/knot/knot/cmd/deplsp/internal/words"
)

// ask answers a request about a document, unless that is not open. The positions of a request
// are those of the text at its time, so it fails if the text has changed before its turn.
func (s *server) ask(r request, u uri.URI, answer func(*document)) error {
	d := r.asked.document(u)
	if d == nil {
		return nil
	}
	return s.withWorkspace(r.ctx, func() error {
		if s.seen.documents[d.Path] != d {
			return errModified
		}
		answer(d)
		return nil
	})
}

func (s *server) hover(r request, params *protocol.HoverParams) (hover *protocol.Hover, err error) {
	err = s.ask(r, params.TextDocument.URI, func(d *document) {
		offset := d.Offset(params.Position)
		cursor := index.At(d.File, offset)
		var paragraphs []string
		var span words.Span
		for _, f := range s.workspace.Folders() {
			more, name := f.Index.Hover(cursor)
			for _, paragraph := range more {
				if !slices.Contains(paragraphs, paragraph) {
					paragraphs, span = append(paragraphs, paragraph), name
				}
			}
		}
		const most = 5
		if len(paragraphs) > most {
			paragraphs = append(paragraphs[:most], fmt.Sprintf("And %d more.", len(paragraphs)-most))
		}
		site, _ := words.At(d.Bytes, offset)
		if meaning, word, ok := site.MeaningAt(offset); ok {
			paragraphs, span = slices.Insert(paragraphs, 0, index.Code(meaning.Form)+"\n\n"+meaning.Text), word
		}
		if len(paragraphs) > 0 {
			hover = &protocol.Hover{Contents: s.markup(strings.Join(paragraphs, "\n\n")), Range: new(d.Range(span.Start, span.End))}
		}
	})
	return hover, err
}

// markup sends Markdown to any editor, since ours has only lists and code in it.
func (s *server) markup(markdown string) *protocol.MarkupContent {
	if s.abilities.markdown {
		return &protocol.MarkupContent{Kind: protocol.MarkupKindMarkdown, Value: markdown}
	}
	return &protocol.MarkupContent{Kind: protocol.MarkupKindPlainText, Value: markdown}
}

func (s *server) definition(r request, params *protocol.DefinitionParams) (protocol.DefinitionResult, error) {
	locations := protocol.LocationSlice{}
	err := s.ask(r, params.TextDocument.URI, func(d *document) {
		cursor := index.At(d.File, d.Offset(params.Position))
		for _, f := range s.workspace.Folders() {
			for _, pos := range f.Index.Definitions(cursor) {
				// The stub of a fake is in no file.
				if at := s.location(pos); filepath.IsAbs(pos.File) && !slices.Contains(locations, at) {
					locations = append(locations, at)
				}
			}
		}
	})
	return locations, err
}

// completion answers for the text that the request was about, even if more has been typed
// since: an editor narrows the list down by itself, and would not ask again.
func (s *server) completion(r request, params *protocol.CompletionParams) (protocol.CompletionResult, error) {
	list := &protocol.CompletionList{Items: []protocol.CompletionItem{}}
	d := r.asked.document(params.TextDocument.URI)
	if d == nil {
		return list, nil
	}
	offset := d.Offset(params.Position)
	request := complete.At(d.File, offset)
	if request == nil {
		return list, nil // as for most keys, and an editor shows nothing of gopls's until it has ours
	}
	err := s.withWorkspace(r.ctx, func() error {
		items, start := request(s.workspace)
		for i, item := range items {
			entry := protocol.CompletionItem{
				Label: item.Label, Kind: item.Kind, TextEdit: &protocol.TextEdit{Range: d.Range(start, offset), NewText: item.Insert},
				SortText: protocol.NewOptional(fmt.Sprintf("%05d", i)),
			}
			if item.Detail != "" {
				entry.Detail.Set(item.Detail)
			}
			if item.Doc != "" {
				entry.Documentation = s.markup(item.Doc)
			}
			if strings.Contains(string(d.Bytes[start:offset]), "/") {
				entry.FilterText.Set(item.Insert)
			}
			list.Items = append(list.Items, entry)
		}
		return nil
	})
	return list, err
}
