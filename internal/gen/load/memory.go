package load

import (
	"bytes"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/knot/knot/internal/gen/locate"
)

// A Memory lets a load take over the work of earlier ones. A folder whose files are as they
// were keeps its syntax. It keeps its types too, unless a pattern names it or one that it
// imports has lost its own.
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
	inParallel(slices.Collect(maps.Values(p.folders)), (*folder).compare)
	for _, at := range matched {
		if d := p.folders[at.Path]; d != nil {
			d.outdated = d.outdated || d.seen == nil || !d.seen.matched
			d.spent = true
		}
	}
	p.forget()
	return p
}

// Trim frees what no later load can use, and so also ends the life of the last Program. The
// next load would do it; this is for a caller that has time to spare before that.
func (m *Memory) Trim() {
	if m.last != nil {
		m.last.forget()
	}
}

// A reading is what a folder has got from the disk.
type reading struct {
	names   []string // of its Go files
	matched bool     // a pattern named it, so it has its tests and its wanted files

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

// compare marks d as outdated if it would not read as it has.
func (d *folder) compare() {
	switch {
	case d.prog.disk.IsFixed(d.Dir):
		return
	case d.seen == nil:
		d.outdated = true // it was only found, and may be gone
		return
	}
	names, err := d.prog.disk.GoFiles(d.Dir)
	d.outdated = err != nil || !slices.Equal(names, d.seen.names)
	for path, old := range d.seen.texts {
		if src, err := d.prog.disk.Read(path); err != nil || !bytes.Equal(src, old) {
			d.outdated = true
		}
	}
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
