// Package locate finds Go packages for the generator: it tells which folders a
// pattern or an import path stands for, and what files are in them. It parses
// no Go source; package load does that.
//
// It answers from go.mod, go.work and vendor/modules.txt where they leave no
// doubt, and asks the go command about the rest.
//
// Outside modules, and with GOPACKAGESDRIVER set, it leaves every decision to
// go/packages. So does Config.Reference, for tests to compare the two.
package locate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// Config says where to look for packages, and how.
type Config struct {
	Dir  string   // where patterns start from; "" is the current folder
	Env  []string // the go command's whole environment; nil is this process's
	Tags []string // as go's -tags, so instead of those in GOFLAGS
	// OptionalTag is a tag that the caller sets or not as it reads. A package is
	// found if it has files either way.
	OptionalTag string
	Reference   bool     // ask go/packages about everything
	Observer    Observer // may be nil
	// Buffers holds, by absolute path, text that counts in place of a file's, or as
	// a new file. The go command does not see it.
	Buffers map[string][]byte
	Memory  *Memory // may be nil
}

// A Memory keeps the answers of the go command for later Locators of one folder.
// It holds until one of their [Locator.ModuleFiles] changes. The zero value is empty.
type Memory struct {
	setup  *setup
	listed map[string]Place // nil until the go command has been asked about imports
}

// A Place is where a package is.
type Place struct {
	Path   string // the import path
	Dir    string
	Module string // "" in the standard library
	// Active holds the paths of the files that the go command would build; a
	// driver may have some outside Dir. It is nil if build constraints are left to
	// decide, as they are for a file that mentions the optional tag.
	Active map[string]bool
	// Optional is set if a wildcard matched the folder, which then counts only
	// if it has an active file.
	Optional bool
}

// A Locator tells where packages are. It is not safe for concurrent use, but
// its Disk is.
type Locator struct {
	tool     *toolchain
	disk     *Disk
	strategy strategy
}

// A strategy is a way to locate packages: a finder or a reference.
type strategy interface {
	match(patterns []string) ([]Place, error)
	find(path string) (Place, error)
}

// New returns a Locator for the go command as it is set up in cfg.Dir. The
// Locator goes on using ctx. The error may be a diag.Problems.
func New(ctx context.Context, cfg Config) (*Locator, error) {
	dir, err := filepath.Abs(cfg.Dir)
	if err != nil {
		return nil, err
	}
	if cfg.Observer == nil {
		cfg.Observer = unobserved{}
	}
	if cfg.Memory == nil {
		cfg.Memory = new(Memory)
	}
	tool, err := newToolchain(ctx, dir, cfg)
	if err != nil {
		return nil, err
	}
	disk, err := newDisk(tool, cfg.Observer, cfg.Buffers)
	if err != nil {
		return nil, err
	}
	l := &Locator{tool: tool, disk: disk}
	if cfg.Reference || tool.needsPackages() {
		cfg.Observer.Unknown()
		l.strategy = newReference(tool)
	} else {
		l.strategy = newFinder(tool, disk, cfg.Memory)
		tool.remember(cfg.Observer)
	}
	return l, nil
}

// Match returns the packages that command-line patterns name. A Go file stands
// for its package. A package that several patterns name may be there twice.
func (l *Locator) Match(patterns []string) ([]Place, error) {
	return l.strategy.match(withoutFiles(l.tool, patterns))
}

// Find returns the package with an import path. Call Match first: if the go
// command is needed, it is asked at once about all that those packages import.
func (l *Locator) Find(path string) (Place, error) { return l.strategy.find(path) }

// Disk returns the file system to read the packages from.
func (l *Locator) Disk() *Disk { return l.disk }

// BuildContext returns the platform and the tags that decide which files are
// built, less the optional tag. Its other fields are not set.
func (l *Locator) BuildContext() build.Context { return l.tool.buildContext() }

// List returns what go/packages says of the packages that patterns name, with
// their tests and all that they import. The mode must not ask for types.
func (l *Locator) List(mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	return l.tool.loadPackages(mode, l.tool.tags, true, patterns)
}

// MainPatterns returns patterns for all packages of the module or the workspace.
func (l *Locator) MainPatterns() []string {
	var patterns []string
	for _, main := range readModules(l.tool, l.disk).mains {
		patterns = append(patterns, filepath.Join(main.dir, "..."))
	}
	return patterns
}

// ModuleFiles returns the files that decide where packages are. They need not exist.
func (l *Locator) ModuleFiles() []string {
	root := l.tool.dir
	if file := cmp.Or(l.tool.Env.GOWORK, l.tool.Env.GOMOD); file != "" {
		root = filepath.Dir(file)
	}
	files := []string{filepath.Join(root, "go.work"), filepath.Join(root, "go.work.sum"), filepath.Join(root, "vendor", "modules.txt")}
	dirs := []string{root}
	for _, main := range readModules(l.tool, l.disk).mains {
		dirs = append(dirs, main.dir)
	}
	for _, dir := range slices.Compact(dirs) {
		files = append(files, filepath.Join(dir, "go.mod"), filepath.Join(dir, "go.sum"))
	}
	return files
}

// CgoTypes runs cgo, and returns the Go declarations that it makes for the C
// names that a package uses.
func (l *Locator) CgoTypes(at Place, withOptionalTag bool) ([]byte, error) {
	l.disk.observer.Unknown() // it reads headers
	tags := l.tool.tags
	if withOptionalTag {
		tags = l.tool.allTags()
	}
	out, err := l.tool.run("list", "-e", "-find", "-compiled", "-f", `{{join .CompiledGoFiles "\n"}}`, tagsFlag(tags), "--", at.Path)
	if err != nil {
		return nil, err
	}
	for path := range strings.Lines(string(out)) {
		src, _ := os.ReadFile(resolve(at.Dir, strings.TrimSpace(path))) // the one that matters is readable
		if bytes.Contains(src, []byte("\nfunc _Cgo_ptr(")) {
			return src, nil
		}
	}
	return nil, fmt.Errorf("cgo failed on package %s", at.Path)
}

// withoutFiles lets a Go file among the patterns stand for its package.
func withoutFiles(t *toolchain, patterns []string) []string {
	patterns = slices.Clone(patterns)
	for i, pattern := range patterns {
		if !strings.HasSuffix(pattern, ".go") {
			continue
		}
		if info, err := os.Stat(t.abs(pattern)); err == nil && !info.IsDir() {
			patterns[i] = filepath.Dir(t.abs(pattern))
		}
	}
	return patterns
}
