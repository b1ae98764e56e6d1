package pipeline

import (
	"bytes"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/output"
)

// Two kinds of generated file are emptied where they would be removed: one that the
// running go generate has yet to open, and one whose //go:generate line is the last
// that runs depgen in its folder. An emptied file is the user's to delete.

const (
	emptiedNote = "// Nothing is generated into this file any more."
	deleteNote  = emptiedNote + " You may delete it.\n"
	moveNote    = emptiedNote + " Move its go:generate line to another file, and delete it.\n"
)

var generateLine = regexp.MustCompile(`(?m)^//go:generate .*\bdepgen\b.*\n`)

// spareRemovals turns the removals that would break go generate into emptied files.
func (f *Folder) spareRemovals(cfg Config) {
	var kept []output.File
	for _, file := range f.Files {
		if file.Content != nil {
			kept = append(kept, file)
			continue
		}
		old, _ := os.ReadFile(file.Path) // package output reports what is wrong with it
		switch {
		case bytes.Contains(old, []byte("\n"+emptiedNote)):
			continue
		case generateLine.Match(old) && f.generates() && !f.hasOtherGenerateLine():
			file.Content = emptied(old, moveNote)
		case cfg.WillOpen != nil && cfg.WillOpen(file.Path):
			file.Content = emptied(generateLine.ReplaceAll(old, nil), deleteNote)
		}
		kept = append(kept, file)
	}
	f.Files = kept
}

// emptied returns src up to its package clause, and then the note. It returns nil
// if there is no such clause.
func emptied(src []byte, note string) []byte {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, "", src, parser.PackageClauseOnly)
	if err != nil {
		return nil
	}
	head := strings.ReplaceAll(string(src[:fset.Position(file.Name.End()).Offset]), "\r\n", "\n")
	return []byte(head + "\n\n" + note)
}

// generates reports whether the folder is to have some generated file.
func (f *Folder) generates() bool {
	return slices.ContainsFunc(f.Files, func(file output.File) bool { return file.Content != nil })
}

// hasOtherGenerateLine reports whether go generate will find a line that runs depgen
// in a file that stays.
func (f *Folder) hasOtherGenerateLine() bool {
	entries, _ := os.ReadDir(f.Dir) // the loader has reported any error
	for _, e := range entries {
		path := filepath.Join(f.Dir, e.Name())
		replaced := slices.ContainsFunc(f.Files, func(file output.File) bool { return file.Path == path })
		if replaced || !strings.HasSuffix(path, ".go") {
			continue
		}
		if src, err := os.ReadFile(path); err == nil && generateLine.Match(src) && !f.injectOnly[path] {
			return true
		}
	}
	return slices.ContainsFunc(f.Files, func(file output.File) bool { return generateLine.Match(file.Content) })
}
