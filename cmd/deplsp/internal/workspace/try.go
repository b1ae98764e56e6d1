package workspace

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/internal/gen/pipeline"
)

// Try implements complete.Project.
func (w *Workspace) Try(f *text.File, use func(*pipeline.Folder) bool) {
	home, dir := w.homes[f.Path], filepath.Dir(f.Path)
	if home == nil {
		return
	}
	done := false
	try := func(p *project, dir string) {
		// Diagnostics report what goes wrong.
		_ = p.run(p.config(f), []string{dir}, func(folder *pipeline.Folder) bool {
			done = use(folder)
			return done
		})
	}
	try(home, dir)
	for _, other := range w.Folders() {
		if !done && other.Dir != dir && other.hasEnvs && slices.Contains(other.depends, dir) {
			try(w.projects[other.Root], other.Dir)
		}
	}
}

// Mentioning implements complete.Project.
func (w *Workspace) Mentioning(words ...string) (paths []string) {
	tree := text.NewTree(w.tree.Buffers) // which is not kept, as w's own is
	for _, p := range w.projects {
		dirs := map[string]bool{}
		for path := range p.sources {
			if dir := filepath.Dir(path); !dirs[dir] && !strings.HasSuffix(path, "_test.go") {
				src := tree.File(path).Bytes
				dirs[dir] = slices.ContainsFunc(words, func(word string) bool { return bytes.Contains(src, []byte(word)) })
			}
		}
		for _, at := range p.packages {
			if dirs[at.Dir] {
				paths = append(paths, at.Path)
			}
		}
	}
	slices.Sort(paths)
	return paths
}
