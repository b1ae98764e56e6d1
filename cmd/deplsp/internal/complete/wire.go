package complete

import (
	"go/types"
	"regexp"

	"go.lsp.dev/protocol"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/wire"
)

var (
	openFieldName = regexp.MustCompile(`(?:Struct|FieldsOf)\(\s*new\([^"]*(?:"[\pL\pN_]*"\s*,\s*)*"([\pL\pN_]*)$`)
	restOfName    = regexp.MustCompile(`^[\pL\pN_]*"?`)
)

// fieldName is At for a string of wire.Struct or wire.FieldsOf.
func fieldName(f *text.File, offset int) Request {
	const reach = 2000 // how far before the cursor the call may begin
	typed := openFieldName.FindSubmatch(f.Bytes[max(0, offset-reach):offset])
	if typed == nil || !wire.Wanted(f.Bytes) {
		return nil
	}
	start := offset - len(typed[1])
	quote, emptied := f.GoPos(start-len(`"`)), f.Replace(start, offset+len(restOfName.Find(f.Bytes[offset:])), `"`)
	return func(p Project) (items []Item, _ int) {
		p.Try(emptied, func(folder *pipeline.Folder) bool {
			for _, pkg := range folder.Wire {
				for _, name := range pkg.FieldNames() {
					if name.Pos == quote {
						items = fields(name.Choices())
						return true
					}
				}
			}
			return false
		})
		return items, start
	}
}

func fields(choices []*types.Var) (items []Item) {
	for _, field := range choices {
		detail := types.TypeString(field.Type(), (*types.Package).Name)
		items = append(items, Item{Label: field.Name(), Insert: field.Name(), Kind: protocol.CompletionItemKindField, Detail: detail})
	}
	return items
}
