package index

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
)

// An editor lets one language server do a rename, and that has to be gopls. (Neovim asks
// each in turn, but the second finds the name changed already.) So an index remembers what
// each name meant when it last meant something, and tells a rename from the text of that
// file then and now.

// A declaration is what a name has meant, in its file's text of some time.
type declaration struct {
	file *text.File
	pos  diag.Pos
	// Once it has been followed: its name when it was last meant, and its name in file.
	old, now string
}

// remember notes what the mentions mean. For those that mean nothing it follows what they did mean.
func (b *builder) remember(former *Index) {
	b.meant = map[mentionKey]declaration{}
	if b.folder.Problems.Failed() {
		maps.Copy(b.meant, former.meant) // an error may keep mentions from being found
	}
	outlines := outlines{}
	for _, m := range b.mentions {
		if m.target.File != "" && !m.halfTyped {
			b.meant[m.mentionKey] = declaration{file: b.tree.File(m.target.File), pos: m.target}
			continue
		}
		last, known := former.meant[m.mentionKey]
		if !known {
			continue
		}
		file := b.tree.File(last.file.Path)
		if before, after, ok := follow(last.pos, outlines.of(last.file), outlines.of(file)); ok {
			last = declaration{file, after.pos, cmp.Or(last.old, before.name), after.name}
		}
		b.meant[m.mentionKey] = last
	}
}

// renamed returns the declaration that m meant, and whether that is there under another name.
func (x *Index) renamed(m mention, tree *text.Tree) (declaration, bool) {
	if m.target.File != "" {
		return declaration{}, false
	}
	d := x.meant[m.mentionKey]
	return d, d.old != d.now && bytes.Equal(d.file.Bytes, tree.File(d.file.Path).Bytes)
}

// A Rename is a declaration whose old name tags and directives still have.
type Rename struct {
	Old, New string
	At       diag.Pos    // of the new name
	Edits    []diag.Edit // one for each of them
}

// Renames returns those that the folders of these indexes suffer from.
func Renames(indexes []*Index, tree *text.Tree) (renames []Rename) {
	for _, x := range indexes {
		for _, m := range x.mentions {
			d, ok := x.renamed(m, tree)
			if !ok {
				continue
			}
			i := slices.IndexFunc(renames, func(r Rename) bool { return r.At == d.pos })
			if i < 0 {
				i, renames = len(renames), append(renames, Rename{Old: d.old, New: d.now, At: d.pos})
			}
			for _, e := range m.edits(d.now, tree) {
				if !slices.Contains(renames[i].Edits, e) {
					renames[i].Edits = append(renames[i].Edits, e)
				}
			}
		}
	}
	return slices.DeleteFunc(renames, func(r Rename) bool { return len(r.Edits) == 0 })
}

// Losses warns of the components whose closer has been renamed. The generator cannot, since
// it sees only a type that has none.
func (x *Index) Losses(tree *text.Tree) (warnings diag.Problems) {
	for _, m := range x.mentions {
		if m.form != usualCloser {
			continue
		}
		if d, ok := x.renamed(m, tree); ok {
			warnings = append(warnings, diag.Problem{
				Pos: m.field, Text: m.owner + ": it is no longer closed, since " + d.old + " is now called " + d.now,
				Fix: `tag it dep:"close=` + d.now + `", or dep:"close=-" if that is meant`,
			})
		}
	}
	return sourcesOf(tree).Settle(warnings, false)
}

func sourcesOf(tree *text.Tree) *suggest.Sources {
	return suggest.NewSources(func(path string) ([]byte, error) { return tree.File(path).Bytes, nil })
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
	problems := diag.Problems{{Pos: m.field, Change: &diag.Change{New: m.prefix + name}}}
	sourcesOf(tree).Complete(problems)
	return problems[0].Edits
}
