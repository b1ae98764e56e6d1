// Package complete proposes what can be written at a cursor in a tag, in a directive, or
// in a string of wire.Struct or wire.FieldsOf.
//
// What is being typed is seldom valid. So it takes that word out, closes the quotes, and
// asks the generator about the text that results.
package complete

import (
	"go/types"
	"maps"
	"slices"
	"strings"

	"go.lsp.dev/protocol"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/scan"
)

// An Item is one proposal.
type Item struct {
	Label  string
	Insert string // what is written for it
	Kind   protocol.CompletionItemKind
	Detail string
	Doc    string // Markdown
}

// A Project is where a file is.
type Project interface {
	// Try runs the generator with f in place of its file, and passes to use the folders that
	// this bears on, until use returns true. They are valid only during that call.
	Try(f *text.File, use func(*pipeline.Folder) bool)
	// Mentioning returns the import paths of the user's packages that have one of these words.
	Mentioning(words ...string) []string
}

// A Request returns the proposals for one cursor, and the start of the text that they replace.
type Request func(Project) (items []Item, start int)

// At returns the Request for a cursor at offset, or nil if there can be no proposals.
func At(f *text.File, offset int) Request {
	site, ok := words.At(f.Bytes, offset)
	switch {
	case !ok:
		return fieldName(f, offset)
	case site.IsDirective && site.VerbAt.Has(offset):
		return func(Project) ([]Item, int) { return verbs(), site.VerbAt.Start }
	case !site.Inside.Has(offset):
		return nil
	}
	// With a letter for what comes next, the word at the cursor is the last, and is not empty.
	typed, _ := words.At(append(slices.Clip(f.Bytes[:offset]), 'x'), offset)
	if len(typed.Words) == 0 {
		return nil
	}
	word := typed.Words[len(typed.Words)-1]
	if site.IsDirective {
		return func(p Project) ([]Item, int) { return directive(p, f, site, word), word.ValueAt.Start }
	}
	return func(p Project) ([]Item, int) { return newTag(p, f, site, word).complete(word) }
}

func verbs() (items []Item) {
	for _, verb := range slices.Sorted(maps.Keys(words.Verbs)) {
		items = append(items, Item{Label: verb, Insert: verb, Kind: protocol.CompletionItemKindKeyword, Doc: words.Verbs[verb].Text})
	}
	return items
}

// keyword proposes a word, with its equals sign if it needs a value.
func keyword(m words.Meaning) Item {
	word, _, valued := strings.Cut(m.Form, "=")
	if valued {
		word += "="
	}
	return Item{Label: word, Insert: word, Kind: protocol.CompletionItemKindKeyword, Detail: m.Form, Doc: m.Text}
}

func directive(p Project, f *text.File, site words.Site, word words.Word) (items []Item) {
	// ask adds what the generator offers for the file, once the directive has no arguments.
	ask := func(choices func(*scan.Scanner, *load.File) []scan.Choice) {
		p.Try(f.Replace(site.Inside.Start, site.Inside.End, ""), func(folder *pipeline.Folder) bool {
			file := fileIn(folder, f.Path)
			if file != nil {
				items = append(items, declarations(choices(folder.Scanner, file))...)
			}
			return file != nil
		})
	}
	arguments := words.Verbs[site.Verb].Arguments
	_, known := arguments[word.Key]
	switch {
	case word.Key == "use" && known:
		ask((*scan.Scanner).Usable)
	case word.Key == "with" && known:
		for _, value := range []string{"calls", "zero"} {
			items = append(items, Item{Label: value, Insert: value, Kind: protocol.CompletionItemKindKeyword, Doc: arguments["with"].Text})
		}
	case word.Key == "":
		for _, key := range slices.Sorted(maps.Keys(arguments)) {
			items = append(items, keyword(arguments[key]))
		}
		if site.Verb == "fake" || site.Verb == "proxy" {
			ask(func(s *scan.Scanner, file *load.File) []scan.Choice {
				return slices.DeleteFunc(s.Callables(file), func(c scan.Choice) bool { return site.Verb == "fake" && !types.IsInterface(c.Object.Type()) })
			})
		}
	}
	return items
}

// fileIn returns the file at path if it is among those that folder has read, or nil.
func fileIn(folder *pipeline.Folder, path string) *load.File {
	for _, pkg := range folder.Packages {
		for _, f := range pkg.Files() {
			if f.Path == path {
				return f
			}
		}
	}
	return nil
}

// declarations labels each with its package's name, even where it takes an import path to name it.
func declarations(choices []scan.Choice) (items []Item) {
	for _, c := range choices {
		item := Item{Label: c.Ref, Insert: c.Ref, Detail: types.TypeString(c.Object.Type(), (*types.Package).Name)}
		if strings.Contains(c.Ref, "/") {
			item.Label, item.Doc = c.Object.Pkg().Name()+"."+c.Object.Name(), "From `"+c.Object.Pkg().Path()+"`."
		}
		switch c.Object.(type) {
		case *types.Func:
			item.Kind = protocol.CompletionItemKindFunction
		case *types.TypeName:
			item.Kind = protocol.CompletionItemKindInterface
		default:
			item.Kind = protocol.CompletionItemKindVariable
		}
		items = append(items, item)
	}
	return items
}
