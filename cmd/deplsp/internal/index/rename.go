package index

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
)

// An editor lets one language server do a rename, and that has to be gopls. So an index
// remembers what each name meant when it last meant something, and tells a rename from
// the text of that file then and now.

// A declaration is a declared name, in its file's text of some time.
type declaration struct {
	file *text.File
	pos  diag.Pos
}

// remember notes what the mentions mean, and for those that mean nothing, what they did.
func (b *builder) remember(former *Index) {
	b.meant = map[mentionKey]declaration{}
	if b.folder.Problems.Failed() {
		maps.Copy(b.meant, former.meant) // an error may keep mentions from being found
	}
	for _, m := range b.mentions {
		if m.target.File != "" && !m.halfTyped {
			b.meant[m.mentionKey] = declaration{b.tree.File(m.target.File), m.target}
		} else if last, known := former.meant[m.mentionKey]; known {
			b.meant[m.mentionKey] = last
		}
	}
}

// A Rename is a declaration whose old name tags and directives still have.
type Rename struct {
	Old, New string
	At       diag.Pos    // of the new name
	Edits    []diag.Edit // one for each of them
}

// Renames returns those that the folders of these indexes suffer from.
func Renames(indexes []*Index, tree *text.Tree) (renames []Rename) {
	outlines := map[*text.File][]declared{}
	outline := func(f *text.File) []declared {
		if outlines[f] == nil {
			outlines[f] = outlineOf(f)
		}
		return outlines[f]
	}
	for _, x := range indexes {
		for _, m := range x.mentions {
			last, known := x.meant[m.mentionKey]
			if m.target.File != "" || !known {
				continue
			}
			old, now, ok := successor(last.pos, outline(last.file), outline(tree.File(last.file.Path)))
			if !ok {
				continue
			}
			i := slices.IndexFunc(renames, func(r Rename) bool { return r.At == now.pos })
			if i < 0 {
				i, renames = len(renames), append(renames, Rename{Old: old.name, New: now.name, At: now.pos})
			}
			for _, e := range m.edits(now.name, tree) {
				if !slices.Contains(renames[i].Edits, e) {
					renames[i].Edits = append(renames[i].Edits, e)
				}
			}
		}
	}
	return slices.DeleteFunc(renames, func(r Rename) bool { return len(r.Edits) == 0 })
}

// edits returns those that make m name another declaration.
func (m mention) edits(name string, tree *text.Tree) []diag.Edit {
	file := tree.File(m.path)
	start, end := file.GoPos(m.span.Start), file.GoPos(m.span.End)
	switch m.form {
	case spelt:
		return []diag.Edit{{Pos: start, End: end, Text: name}}
	case usualMethod:
		return []diag.Edit{{Pos: end, End: end, Text: "=" + name}}
	}
	problems := diag.Problems{{Pos: m.field, Change: &diag.Change{New: "new=" + m.qualifier + name}}}
	suggest.NewSources(func(string) ([]byte, error) { return file.Bytes, nil }).Complete(problems)
	return problems[0].Edits
}

// A declared is a name that a file declares outside function bodies.
type declared struct {
	name string
	pos  diag.Pos
	kind kind
}

// A kind is what a rename leaves as it was.
type kind struct {
	keyword token.Token
	owner   string // the type whose field or method it is
	shape   string // its own type
}

// successor returns what was declared at pos, and what has taken its place under another name.
func successor(pos diag.Pos, before, after []declared) (old, now declared, ok bool) {
	i := slices.IndexFunc(before, func(d declared) bool { return d.pos == pos })
	if i < 0 {
		return old, now, false
	}
	old = before[i]
	isNamesake := func(of declared) func(declared) bool {
		return func(d declared) bool { return d.name == of.name && d.kind.owner == of.kind.owner }
	}
	// only returns those of old's kind that one list has, and the other has not.
	only := func(one, other []declared) []declared {
		return slices.DeleteFunc(slices.Clone(one), func(d declared) bool {
			return d.kind != old.kind || slices.ContainsFunc(other, isNamesake(d))
		})
	}
	gone, fresh := only(before, after), only(after, before)
	rank := slices.Index(gone, old)
	switch {
	case rank < 0:
		return old, now, false
	case len(gone) == len(fresh):
		return old, fresh[rank], true
	case i < len(after) && slices.Contains(fresh, after[i]):
		return old, after[i], true
	}
	return old, now, false
}

// outlineOf returns what f declares, in order, as far as it can be parsed.
func outlineOf(f *text.File) (all []declared) {
	fset := token.NewFileSet()
	syntax, _ := parser.ParseFile(fset, f.Path, f.Bytes, parser.SkipObjectResolution)
	add := func(id *ast.Ident, k kind) {
		if id != nil {
			all = append(all, declared{id.Name, f.GoPos(fset.File(id.Pos()).Offset(id.Pos())), k})
		}
	}
	owner := ""
	ast.Inspect(syntax, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			k := kind{keyword: token.FUNC, shape: types.ExprString(n.Type)}
			if n.Recv.NumFields() > 0 {
				k.owner = types.ExprString(n.Recv.List[0].Type)
			}
			add(n.Name, k)
			return false
		case *ast.ValueSpec:
			for _, id := range n.Names {
				add(id, kind{keyword: token.VAR})
			}
			return false
		case *ast.TypeSpec:
			owner = n.Name.Name
			add(n.Name, kind{keyword: token.TYPE})
		case *ast.FuncType:
			return false
		case *ast.Field:
			for _, id := range n.Names {
				add(id, kind{token.STRUCT, owner, types.ExprString(n.Type)})
			}
			if len(n.Names) == 0 {
				add(suggest.EmbeddedName(n.Type), kind{keyword: token.STRUCT, owner: owner})
			}
		}
		return true
	})
	return all
}
