package load

import (
	"bytes"
	"cmp"
	"fmt"
	"go/build/constraint"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/knot/knot/internal/gen/locate"
)

// A folder is the text of a package, which its variants share.
type folder struct {
	locate.Place
	prog    *Program
	foreign bool // see Package.isForeign
	matched bool // a pattern names it; only then are its tests read

	queued     bool // a batch has had it read
	once       sync.Once
	name       string
	sources    []*source // the active files, by name
	hasIgnored bool      // Config.Ignore left out a file that would be active
	err        error

	every    []*source                  // see everyFile
	declared map[string]map[string]bool // by package name; see declares

	realNames map[declaredName]bool // see namesInRealBuilds

	ranCgo   bool
	cgoTypes *source // nil if cgo has failed

	// See memory.go.
	uses     map[*folder]bool // those that its packages have imported
	seen     *reading         // nil until it is read, for a library, and without a Memory
	spent    bool             // a later load must check it anew
	outdated bool             // and read it anew

	asked     map[string]bool // see Package.declaring
	seenWhole bool            // more than the files' gists may have been used
}

// A source is the text of one active file.
type source struct {
	outline
	name, path      string
	src             []byte
	constraint      constraint.Expr
	test, ignored   bool
	wanted, skimmed bool            // see Config
	mentions        map[string]bool // in a foreign folder; see leavesOut
	err             error

	// See inject.go.
	builtOnly, injectOnly, uncopied bool
}

func (s *source) hasDirective() bool { return bytes.Contains(s.src, []byte("//dep:")) }

func compareFolders(a, b *folder) int { return cmp.Compare(a.Dir, b.Dir) }

func (p *Program) folderAt(at locate.Place) *folder {
	if d := p.folders[at.Path]; d != nil {
		return d
	}
	var d *folder
	if lib, ok := p.libraryAt(at); ok {
		d, p.libraries = p.ahead[lib], append(p.libraries, lib)
	}
	if d == nil {
		d = p.newFolder(at)
	}
	p.folders[at.Path] = d
	return d
}

func (p *Program) newFolder(at locate.Place) *folder {
	vendored := strings.HasSuffix(filepath.ToSlash(at.Dir), "/vendor/"+at.Path)
	return &folder{Place: at, prog: p, foreign: vendored || p.disk.IsFixed(at.Dir), uses: map[*folder]bool{}, asked: map[string]bool{}}
}

// findFolder returns the folder of an import path, which may not be read yet.
func (p *Program) findFolder(path string) (*folder, error) {
	if d := p.folders[path]; d != nil {
		return d, nil
	}
	at, err := p.locator.Find(path)
	if err != nil {
		return nil, err
	}
	return p.folderAt(at), nil
}

// folderOf returns the folder of a path that user imports, read.
func (p *Program) folderOf(path string, user *folder) (*folder, error) {
	d, err := p.findFolder(path)
	if err != nil {
		user.spent = user.spent || user.seen != nil // the package may yet be written
		return nil, err
	}
	user.uses[d] = true
	if d.read(); d.err != nil {
		return nil, d.err
	}
	if d.name == "" {
		return nil, d.errExcluded()
	}
	return d, nil
}

func (d *folder) errExcluded() error {
	return fmt.Errorf("no Go file of %s is built with these tags and for this platform", d.Path)
}

// read is safe for concurrent use.
func (d *folder) read() {
	d.once.Do(func() {
		var paths []string
		if paths, d.err = d.goFiles(); d.err != nil {
			return
		}
		for _, path := range paths {
			if test := strings.HasSuffix(path, "_test.go"); d.matched || !test {
				d.sources = append(d.sources, &source{name: filepath.Base(path), path: path, test: test})
			}
		}
		inParallel(d.sources, d.readSource)
		if d.matched {
			d.watchRest()
		}
		for _, s := range d.sources {
			d.err = cmp.Or(d.err, s.err)
			d.hasIgnored = d.hasIgnored || s.ignored
		}
		d.sources = slices.DeleteFunc(d.sources, func(s *source) bool { return s.src == nil })
		d.reconcile()
		d.name = d.commonName()
	})
}

// goFiles returns the paths of the files that may be part of the package, by name.
func (d *folder) goFiles() ([]string, error) {
	paths, err := d.prog.disk.GoFiles(d.Dir)
	if d.prog.cfg.Memory != nil && !d.prog.disk.IsFixed(d.Dir) {
		d.seen = &reading{names: slices.Clone(paths), matched: d.matched, texts: map[string][]byte{}}
	}
	for i, name := range paths {
		paths[i] = filepath.Join(d.Dir, name)
	}
	for path := range d.Active {
		if filepath.Dir(path) != d.Dir {
			paths = append(paths, path)
		}
	}
	slices.SortFunc(paths, func(a, b string) int {
		return cmp.Or(strings.Compare(filepath.Base(a), filepath.Base(b)), strings.Compare(a, b))
	})
	return paths, err
}

// watchRest tells the observer of the Go files that their names rule out. Later
// stages read them, to tell whether an old output still has a source.
func (d *folder) watchRest() {
	entries, _ := d.prog.disk.List(d.Dir) // read has seen it succeed
	for _, e := range entries {
		name := e.Name()
		if strings.HasSuffix(name, ".go") && !e.IsDir() && (!locate.IsGoFile(name) || !d.prog.target.satisfies(nameConstraint(name))) {
			d.prog.disk.Watch(filepath.Join(d.Dir, name))
		}
	}
}

// readSource leaves s.src nil if the file is not active.
func (d *folder) readSource(s *source) {
	target, byName := d.prog.target, nameConstraint(s.name)
	if !d.Active[s.path] && !target.satisfies(byName) {
		return
	}
	var src []byte
	if src, s.err = d.readFile(s.path); s.err != nil {
		return
	}
	s.constraint = and(contentConstraint(src), byName)
	if !d.isActive(s) {
		return
	}
	s.ignored = d.ignores(s.name, src)
	mayCount := s.builtOnly && d.prog.cfg.ByWire != nil && d.prog.cfg.ByWire(src)
	if s.ignored && !mayCount {
		return
	}
	s.outline = outlineOf(src)
	if s.pkg != "documentation" && (!s.cgo || target.build.CgoEnabled) {
		if s.src = src; d.foreign {
			s.findMentions()
		}
	}
}

func (d *folder) ignores(name string, src []byte) bool {
	return d.prog.cfg.Ignore != nil && d.prog.cfg.Ignore(name, src)
}

// commonName returns the package name that most files give, so that a stray
// file is the one to be blamed. Tests count only where there is nothing else.
func (d *folder) commonName() string {
	for _, tests := range []bool{false, true} {
		best, votes := "", map[string]int{}
		for _, s := range d.sources {
			if name := s.pkg; name != "" && s.test == tests {
				if tests {
					name = strings.TrimSuffix(name, "_test")
				}
				if votes[name]++; votes[name] > votes[best] {
					best = name
				}
			}
		}
		if best != "" {
			return best
		}
	}
	return ""
}

// variantOf returns the smallest variant that holds s.
func (d *folder) variantOf(s *source) Variant {
	switch {
	case !s.test:
		return Plain
	case s.pkg != d.name && strings.HasSuffix(s.pkg, "_test"):
		return ExternalTest
	}
	return Test
}

// declares reports whether any file of package pkg here, active or not,
// declares name at package level.
func (d *folder) declares(pkg, name string) bool {
	if d.declared == nil {
		d.declared, d.seenWhole = map[string]map[string]bool{}, true
		for _, o := range d.everyFile() {
			if d.declared[o.pkg] == nil {
				d.declared[o.pkg] = map[string]bool{}
			}
			for _, s := range o.spans {
				for _, n := range s.names {
					if s.method == "" {
						d.declared[o.pkg][n] = true
					}
				}
			}
		}
	}
	return d.declared[pkg][name]
}

// everyFile returns the folder's files, active or not, less those that are ignored.
func (d *folder) everyFile() []*source {
	if d.every != nil {
		return d.every
	}
	// What cannot be read declares nothing; read reports it if it matters.
	names, _ := d.prog.disk.GoFiles(d.Dir)
	for _, name := range names {
		if i, ok := slices.BinarySearchFunc(d.sources, name, func(s *source, name string) int { return strings.Compare(s.name, name) }); ok {
			d.every = append(d.every, d.sources[i])
			continue
		}
		test := strings.HasSuffix(name, "_test.go")
		if test && !d.matched {
			continue
		}
		if src, err := d.readFile(filepath.Join(d.Dir, name)); err == nil && !d.ignores(name, src) {
			needs := and(contentConstraint(src), nameConstraint(name))
			d.every = append(d.every, &source{outline: outlineOf(src), name: name, src: src, constraint: needs, test: test})
		}
	}
	return d.every
}

// inParallel calls f on each item, on as many goroutines as there are CPUs.
func inParallel[T any](items []T, f func(T)) {
	if len(items) < 2 {
		for _, item := range items {
			f(item)
		}
		return
	}
	var next atomic.Int64
	work := func() {
		for i := next.Add(1); i <= int64(len(items)); i = next.Add(1) {
			f(items[i-1])
		}
	}
	var wg sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(items)) - 1 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			work()
		}()
	}
	work()
	wg.Wait()
}
