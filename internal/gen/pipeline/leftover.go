package pipeline

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/emit"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/scan"
)

// leftovers asks for the removal of generated files whose directives are gone.
// A file stays while some directive that this run did not see could be its source.
func (f *Folder) leftovers() {
	entries, _ := f.Program.ReadDir(f.Dir) // the loader has reported any error
	var old []string
	for _, e := range entries {
		path := filepath.Join(f.Dir, e.Name())
		if emit.IsOutputName(e.Name()) && !slices.ContainsFunc(f.Files, func(f output.File) bool { return f.Path == path }) {
			old = append(old, e.Name())
		}
	}
	if len(old)+len(f.loaded) == 0 {
		return
	}

	var unseen, unseenActive bool // the latter needs cgo, which is off
	for _, e := range entries {
		name, path := e.Name(), filepath.Join(f.Dir, e.Name())
		if !strings.HasSuffix(name, ".go") || e.IsDir() || f.loaded[path] || emit.IsOutputName(name) {
			continue
		}
		if src, err := os.ReadFile(path); err != nil || scan.Wanted(src) {
			unseen, unseenActive = true, unseenActive || err == nil && f.Program.Active(name, src)
		}
	}
	for _, name := range old {
		path := filepath.Join(f.Dir, name)
		src, err := os.ReadFile(path)
		if err == nil && emit.Generated(src) && (!unseen || !unseenActive && f.Program.Active(name, src)) {
			f.Files = append(f.Files, output.File{Path: path})
		}
	}
}

// moveAside gives a new name to a file that this run would overwrite, though it
// belongs to other build tags.
func (f *Folder) moveAside() {
	for _, file := range f.Files {
		if file.Content == nil {
			continue
		}
		name := filepath.Base(file.Path)
		old, _ := os.ReadFile(file.Path) // package output reports what is wrong with it
		if to := emit.Misplaced(name, old); to != "" && !f.Program.Active(name, old) {
			f.Files = append(f.Files, output.File{Path: filepath.Join(f.Dir, to), Content: old})
		}
	}
}
