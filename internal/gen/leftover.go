package gen

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/internal/emit"
	"github.com/knot/knot/internal/load"
	"github.com/knot/knot/internal/output"
	"github.com/knot/knot/internal/scan"
)

// leftovers asks for the removal of generated files whose directives are gone.
// One for other tags or another platform stays while some directive that this
// run did not see could be its source.
func leftovers(prog *load.Program, folder *Folder) (gone []output.File) {
	entries, _ := os.ReadDir(folder.Dir) // the loader has reported any error
	unseenDirectives := func() bool {
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
			if !strings.HasSuffix(e.Name(), ".go") {
				return false
			}
			src, err := os.ReadFile(filepath.Join(folder.Dir, e.Name()))
			return err != nil || scan.Wanted(src) && !prog.Active(folder.Dir, e.Name(), src)
		})
	}
	for _, e := range entries {
		path := filepath.Join(folder.Dir, e.Name())
		if !emit.IsOutputName(e.Name()) || slices.ContainsFunc(folder.Files, func(f output.File) bool { return f.Path == path }) {
			continue
		}
		src, err := os.ReadFile(path)
		if err == nil && emit.Generated(src) && (prog.Active(folder.Dir, e.Name(), src) || !unseenDirectives()) {
			gone = append(gone, output.File{Path: path})
		}
	}
	return gone
}
