package suggest

import (
	"bytes"
	"go/ast"
	"go/token"
	"regexp"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// edits returns those that make a change to n, or nil if that cannot be done safely.
func (f *file) edits(n ast.Node, change diag.Change) []diag.Edit {
	field, isField := n.(*ast.Field)
	switch {
	case change.Append != "":
		return f.appendTo(n, change)
	case change.Remove != "":
		return f.removeArgument(n)
	case isField && change.Old == "" && len(field.Names) < 2: // or the other names would get it too
		return f.addToTag(field, change.New)
	case isField && change.Old != "" && field.Tag != nil:
		return f.replaceWord(field.Tag, change)
	case !isField && change.Old != "":
		return f.replaceWord(n, change)
	}
	return nil
}

// replaceWord replaces change.Old if it stands in n exactly once as a whole word.
func (f *file) replaceWord(n ast.Node, change diag.Change) []diag.Edit {
	word := regexp.MustCompile(`(?:^|[^\pL\pN_])(` + regexp.QuoteMeta(change.Old) + `)(?:$|[^\pL\pN_])`)
	found := word.FindAllSubmatchIndex(f.text(n), -1)
	if len(found) != 1 {
		return nil
	}
	return f.replace(n.Pos()+token.Pos(found[0][2]), n.Pos()+token.Pos(found[0][3]), change.New)
}

var depKey = regexp.MustCompile(`(?:^|\s)dep:"((?:[^"\\]|\\.)*)"`)

// addToTag adds words to the dep key of a field's tag, which it may not have yet.
func (f *file) addToTag(field *ast.Field, words string) []diag.Edit {
	key := "dep:" + strconv.Quote(words)
	if field.Tag == nil {
		return f.replace(field.Type.End(), field.Type.End(), " `"+key+"`")
	}
	tag, err := strconv.Unquote(field.Tag.Value)
	if err != nil {
		return nil
	}
	switch at := depKey.FindStringSubmatchIndex(tag); {
	case at == nil:
		tag = strings.TrimSpace(tag + " " + key)
	case strings.TrimSpace(tag[at[2]:at[3]]) == "":
		tag = tag[:at[2]] + words + tag[at[3]:]
	default:
		tag = tag[:at[3]] + "," + words + tag[at[3]:]
	}
	literal := strconv.Quote(tag)
	if field.Tag.Value[0] == '`' {
		literal = "`" + tag + "`"
	}
	return f.replace(field.Tag.Pos(), field.Tag.End(), literal)
}

func (f *file) replace(pos, end token.Pos, text string) []diag.Edit {
	return []diag.Edit{{Pos: f.position(pos), End: f.position(end), Text: strings.ReplaceAll(text, "\n", f.newline())}}
}

// newline returns what ends the first line of f.
func (f *file) newline() string {
	if line, _, _ := bytes.Cut(f.src, []byte("\n")); bytes.HasSuffix(line, []byte("\r")) {
		return "\r\n"
	}
	return "\n"
}
