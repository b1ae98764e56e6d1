package load

import (
	"bytes"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/knot/knot/internal/gen/locate"
)

// A Memory lets a load take over the packages that earlier loads have read and checked,
// where their files and those of their imports are as they were. The packages that patterns
// name are always read anew.
//
// A load with a Memory ends the life of the Program before it, and of all that came from
// that. A Memory serves one Dir, Env and Tags, until one of the locator's ModuleFiles
// changes. The zero value is empty.
type Memory struct {
	places locate.Memory
	last   *Program
}

// program returns a Program that is ready to be given the matched places. m may be nil.
func (m *Memory) program(cfg Config, locator locator, matched []locate.Place) *Program {
	if m == nil {
		return newProgram(cfg, locator)
	}
	// A file set never reuses a position, and an int may have 32 bits.
	if m.last == nil || m.last.Fset.Base() > math.MaxInt32/2 {
		m.last = newProgram(cfg, locator)
		return m.last
	}
	p := m.last
	p.cfg, p.locator, p.disk = cfg, locator, locator.Disk()
	for _, at := range matched {
		if d := p.folders[at.Path]; d != nil {
			d.matched = true
		}
	}
	inParallel(slices.Collect(maps.Values(p.folders)), (*folder).compare)
	p.forget()
	return p
}

// Trim frees what no later load can use, and so also ends the life of the last Program.
// Without it the memory grows with each load. It is apart so that it can wait until the
// outcome of a load has been shown.
func (m *Memory) Trim() {
	p := m.last
	if p == nil {
		return
	}
	p.forget()
	dropOutside(p.Fset, p.Info.Types)
	dropOutside(p.Fset, p.Info.Defs)
	dropOutside(p.Fset, p.Info.Uses)
	dropOutside(p.Fset, p.Info.Instances)
	dropOutside(p.Fset, p.Info.Selections)
	dropOutside(p.Fset, p.Info.Implicits)
}

// A reading is what a folder has got from the disk.
type reading struct {
	names []string // of its Go files

	mu    sync.Mutex        // guards texts while the files are being read
	texts map[string][]byte // by path
}

// readFile notes the text for compare.
func (d *folder) readFile(path string) ([]byte, error) {
	src, err := d.prog.disk.Read(path)
	if d.seen != nil {
		d.seen.mu.Lock()
		defer d.seen.mu.Unlock()
		d.seen.texts[path] = src
	}
	return src, err
}

// compare marks d as spent if it would not read as it has.
func (d *folder) compare() {
	switch {
	case d.matched || d.spent || d.prog.disk.IsFixed(d.Dir):
		return
	case d.seen == nil:
		d.spent = true // it was only found, and may be gone
		return
	}
	names, err := d.prog.disk.GoFiles(d.Dir)
	d.spent = err != nil || !slices.Equal(names, d.seen.names)
	for path, old := range d.seen.texts {
		if src, err := d.prog.disk.Read(path); err != nil || !bytes.Equal(src, old) {
			d.spent = true
		}
	}
}

// forget drops the folders that cannot be used again.
func (p *Program) forget() {
	p.Dirs, p.Roots, p.matched, p.libraries, p.hasTwin = nil, nil, nil, nil, false
	gone := p.unusable()
	maps.DeleteFunc(p.folders, func(_ string, d *folder) bool { return gone[d] })
	maps.DeleteFunc(p.packages, func(key packageKey, _ *Package) bool { return gone[key.folder] })
	maps.DeleteFunc(p.byTypes, func(t *types.Package, pkg *Package) bool { return gone[pkg.key.folder] || t != pkg.Types })
	maps.DeleteFunc(p.arrays, func(_ *types.Array, a writtenArray) bool {
		return gone[a.file.Pkg.key.folder] || p.Fset.File(a.syntax.Pos()) != a.file.tokens
	})
	p.removeOtherFiles()

	p.hasBuiltOnly.Store(false)
	for _, d := range p.folders {
		if slices.ContainsFunc(d.sources, func(s *source) bool { return s.builtOnly }) {
			p.hasBuiltOnly.Store(true)
		}
	}
}

// unusable returns the folders that are matched, spent or faulty, and those that have used any such.
func (p *Program) unusable() map[*folder]bool {
	users := map[*folder][]*folder{}
	var pending []*folder
	for _, d := range p.folders {
		for used := range d.uses {
			users[used] = append(users[used], d)
		}
		if d.matched || d.spent || d.err != nil || d.Active != nil {
			pending = append(pending, d)
		}
	}
	for key, pkg := range p.packages {
		if len(pkg.failed) > 0 || key.under != nil {
			pending = append(pending, key.folder)
		}
	}
	found := map[*folder]bool{}
	for ; len(pending) > 0; pending = pending[1:] {
		if d := pending[0]; !found[d] {
			found[d] = true
			pending = append(pending, users[d]...)
		}
	}
	return found
}

// removeOtherFiles leaves only the files of p's packages in its file set.
func (p *Program) removeOtherFiles() {
	kept := map[*token.File]bool{}
	for _, pkg := range p.packages {
		for _, f := range pkg.files {
			kept[f.tokens] = true
		}
		if pkg.cgoTypes != nil {
			kept[pkg.cgoTypes.tokens] = true
		}
		for _, d := range pkg.added {
			kept[p.Fset.File(d.node.Pos())] = true
		}
	}
	for _, f := range slices.Collect(p.Fset.Iterate) {
		if !kept[f] {
			p.Fset.RemoveFile(f)
		}
	}
}

// dropOutside deletes the entries of m whose syntax is in no file of fset.
func dropOutside[N interface {
	comparable
	ast.Node
}, V any](fset *token.FileSet, m map[N]V) {
	maps.DeleteFunc(m, func(n N, _ V) bool { return fset.File(n.Pos()) == nil })
}

// Depends returns the folders of the user's whose files may have mattered to p so far,
// its own among them.
func (p *Package) Depends() []string {
	var dirs []string
	seen := map[*folder]bool{}
	for pending := []*folder{p.key.folder}; len(pending) > 0; pending = pending[1:] {
		d := pending[0]
		if seen[d] || d.Module == "" && d.foreign {
			continue // the standard library leads to nothing else
		}
		seen[d] = true
		if !p.prog.disk.IsFixed(d.Dir) {
			dirs = append(dirs, d.Dir)
		}
		pending = slices.AppendSeq(pending, maps.Keys(d.uses))
	}
	return dirs
}
