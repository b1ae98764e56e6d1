package load

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"math"
	"slices"

	"github.com/knot/knot/internal/gen/locate"
)

// A Memory lets a load take over the libraries that earlier loads have read and
// checked, which is most of the work. It keeps nothing that a user can edit.
//
// A load with a Memory ends the life of the Program before it, and of all that came
// from that. A Memory serves one Dir, Env and Tags, until one of the locator's
// ModuleFiles changes. The zero value is empty.
type Memory struct {
	places locate.Memory
	last   *Program
}

// program returns a Program that has no more than libraries in it. m may be nil.
func (m *Memory) program(cfg Config, locator locator) *Program {
	if m == nil {
		return newProgram(cfg, locator)
	}
	// A file set never reuses a position, and an int may have 32 bits.
	if m.last == nil || m.last.Fset.Base() > math.MaxInt32/2 {
		m.last = newProgram(cfg, locator)
		return m.last
	}
	p := m.last
	p.keepLibraries()
	p.cfg, p.locator, p.disk = cfg, locator, locator.Disk()
	return p
}

// keepLibraries drops all else from p.
func (p *Program) keepLibraries() {
	p.Dirs, p.Roots, p.matched, p.libraries, p.hasTwin = nil, nil, nil, nil, false
	gone := p.changeable()
	maps.DeleteFunc(p.folders, func(_ string, d *folder) bool { return gone[d] })
	maps.DeleteFunc(p.packages, func(key packageKey, _ *Package) bool { return gone[key.folder] })
	maps.DeleteFunc(p.byTypes, func(t *types.Package, pkg *Package) bool { return gone[pkg.key.folder] || t != pkg.Types })
	maps.DeleteFunc(p.arrays, func(_ *types.Array, a writtenArray) bool {
		return gone[a.file.Pkg.key.folder] || p.Fset.File(a.syntax.Pos()) != a.file.tokens
	})

	p.hasBuiltOnly.Store(false)
	for _, d := range p.folders {
		if slices.ContainsFunc(d.sources, func(s *source) bool { return s.builtOnly }) {
			p.hasBuiltOnly.Store(true)
		}
	}

	p.removeOtherFiles()
	p.Info = &types.Info{
		Types:      inFiles(p.Fset, p.Info.Types),
		Defs:       inFiles(p.Fset, p.Info.Defs),
		Uses:       inFiles(p.Fset, p.Info.Uses),
		Instances:  inFiles(p.Fset, p.Info.Instances),
		Selections: inFiles(p.Fset, p.Info.Selections),
		Implicits:  inFiles(p.Fset, p.Info.Implicits),
	}
}

// changeable returns the folders that may read differently next time: the user's own,
// libraries that could not be read in full, and those that have used any of these.
func (p *Program) changeable() map[*folder]bool {
	users := map[*folder][]*folder{}
	var pending []*folder
	for _, d := range p.folders {
		for used := range d.uses {
			users[used] = append(users[used], d)
		}
		if _, isLibrary := p.libraryAt(d.Place); !isLibrary || d.matched || d.err != nil {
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

// inFiles returns the entries of m whose syntax is in a file of fset.
func inFiles[N interface {
	comparable
	ast.Node
}, V any](fset *token.FileSet, m map[N]V) map[N]V {
	kept := map[N]V{}
	for n, v := range m {
		if fset.File(n.Pos()) != nil {
			kept[n] = v
		}
	}
	return kept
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
