// Package workspace keeps the generator's results up to date with an editor's buffers and
// the disk. After a change it checks again only the folders that depend on it.
package workspace

import (
	"bytes"
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/cmd/deplsp/internal/index"
	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/model/diag"
)

// A Workspace is the modules that an editor works on. It is not safe for concurrent use.
type Workspace struct {
	ctx      context.Context
	tags     string
	projects map[string]*project // by their folders
	tree     *text.Tree
	homes    map[string]*project // by the path of a buffer; nil for a library's
}

// A Folder is the outcome for a package that has directives, injectors or provider sets.
type Folder struct {
	Dir      string
	Root     string // of its module or workspace
	Problems diag.Problems
	Index    *index.Index

	files     []output.File // what would be generated
	depends   []string      // folders, sorted
	hasEnvs   bool          // or may have, behind an error
	hasLosses bool          // among its problems; see [index.Index.Losses]
}

// New returns a Workspace that builds with tags, and goes on using ctx.
func New(ctx context.Context, tags string) *Workspace {
	gotype.KeepAliases()
	return &Workspace{ctx: ctx, tags: tags, projects: map[string]*project{}, tree: text.NewTree(nil), homes: map[string]*project{}}
}

// Add makes the module or the workspace that dir is in, if any, part of w from the next
// Update that looks at the disk. That of an open file becomes so by itself.
func (w *Workspace) Add(dir string) {
	if root, inModule := rootOf(dir); inModule {
		w.projectAt(root)
	}
}

// A change is what has happened since the last Update.
type change struct {
	dirs map[string]bool // in which a file has other text
	// moved says that a file has come or gone, which may mend an import that led nowhere.
	moved bool
}

// Update brings the problems up to date with buffers, and with disk, which says that files
// may have changed there too. Call Finish before anything else is asked.
func (w *Workspace) Update(buffers map[string]*text.File, disk bool) {
	before := w.tree
	w.tree = text.NewTree(buffers)
	changed := change{dirs: map[string]bool{}}
	for _, path := range slices.Concat(slices.Collect(maps.Keys(buffers)), slices.Collect(maps.Keys(before.Buffers))) {
		old, now := before.Buffers[path], buffers[path]
		if old == nil || now == nil { // the disk has taken its place, or the reverse
			disk = true
			old, now = before.File(path), w.tree.File(path)
			changed.moved = changed.moved || old.Bytes == nil || now.Bytes == nil
		}
		if old != now && !bytes.Equal(old.Bytes, now.Bytes) {
			changed.dirs[filepath.Dir(path)] = true
		}
	}
	if !disk && len(changed.dirs) == 0 {
		return
	}
	if disk {
		w.findHomes()
	}
	for _, p := range w.projects {
		if disk || p.modulesChanged() {
			p.sweep(&changed)
		}
	}
	for _, p := range w.projects {
		p.check(changed)
	}
}

// Finish does the part of an Update that the generator's problems need not wait for. It may add warnings.
func (w *Workspace) Finish() {
	for _, p := range w.projects {
		p.finish()
	}
}

// findHomes gives each buffer its project, and drops the projects that are no more.
func (w *Workspace) findHomes() {
	clear(w.homes)
	for _, path := range slices.Sorted(maps.Keys(w.tree.Buffers)) {
		if !w.IsLibrary(path) {
			root, _ := rootOf(filepath.Dir(path))
			w.homes[path] = w.projectAt(root)
		}
	}
	inUse := map[*project]bool{}
	for _, p := range w.homes {
		inUse[p] = true
	}
	maps.DeleteFunc(w.projects, func(dir string, p *project) bool {
		if inUse[p] {
			return false
		}
		for other := range inUse {
			if isSameFolder(dir, other.dir) {
				return true // the editor names its files by another link
			}
		}
		root, inModule := rootOf(dir)
		return root != dir || !inModule
	})
}

func isSameFolder(a, b string) bool {
	x, errX := os.Stat(a)
	y, errY := os.Stat(b)
	return errX == nil && errY == nil && os.SameFile(x, y)
}

func (w *Workspace) projectAt(root string) *project {
	if w.projects[root] == nil {
		w.projects[root] = &project{workspace: w, dir: root, folders: map[string]*Folder{}, memory: new(load.Memory)}
	}
	return w.projects[root]
}

// rootOf returns the folder of the go.work or else of the go.mod that dir is under. Under
// neither it returns dir.
func rootOf(dir string) (root string, inModule bool) {
	names := []string{"go.work", "go.mod"}
	if os.Getenv("GOWORK") != "" { // it is off, or the go command finds it by itself
		names = names[1:]
	}
	for _, name := range names {
		if root, ok := locate.Enclosing(dir, name); ok {
			return root, true
		}
	}
	return dir, false
}

// IsLibrary reports whether a file is known to be in the standard library, the module cache
// or a vendor folder, and so is not the user's to edit.
func (w *Workspace) IsLibrary(path string) bool {
	for _, p := range w.projects {
		if p.isFixed(path) || strings.HasPrefix(path, filepath.Join(p.dir, "vendor")+string(filepath.Separator)) {
			return true
		}
	}
	return false
}

// Tree returns the files as the last Update has seen them.
func (w *Workspace) Tree() *text.Tree { return w.tree }

// Folders returns the results, in the order of their paths.
func (w *Workspace) Folders() (folders []*Folder) {
	for _, p := range w.projects {
		folders = slices.AppendSeq(folders, maps.Values(p.folders))
	}
	slices.SortFunc(folders, func(a, b *Folder) int { return strings.Compare(a.Dir, b.Dir) })
	return folders
}

// Folder returns the result for dir, or nil.
func (w *Workspace) Folder(dir string) *Folder {
	for _, p := range w.projects {
		if f := p.folders[dir]; f != nil {
			return f
		}
	}
	return nil
}
