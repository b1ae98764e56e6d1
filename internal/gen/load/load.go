// Package load reads Go packages for the generator, from where package locate
// finds them.
//
// It reads on demand. A folder is opened when a name in it is asked for, its
// files are cut into declarations without being parsed, and only the
// declarations that the name leads to are parsed and type-checked. A type
// always comes with its fields and all its methods. Function bodies are left
// alone, so a mistake in code that the wiring does not need stops nothing.
//
// Config.Full selects the reference that this is tested against: packages are
// listed by go/packages, and each is parsed and checked whole.
package load

import (
	"context"
	"fmt"
	"go/ast"
	"go/build"
	"go/token"
	"go/types"
	"io/fs"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/model/diag"
)

// Config says what to load and how. Its functions may be nil.
type Config struct {
	Dir  string   // where patterns start from; "" is the current folder
	Env  []string // the go command's whole environment; nil is this process's
	Tags []string // as go's -tags, so instead of those in GOFLAGS
	Full bool     // use the reference load

	// Wanted reports whether a file of a matched package might hold a
	// directive or an injector.
	Wanted func(src []byte) bool
	// Skim picks, of the wanted files, those in which only declarations matter, and no
	// comment or function body.
	Skim func(src []byte) bool
	// Ignore picks, by base name and content, files to treat as absent in
	// every package. It is called concurrently.
	Ignore func(name string, src []byte) bool
	// ByWire picks, of the ignored files, those that google/wire wrote. One counts
	// after all if the files that it came from are gone. It is called concurrently.
	ByWire func(src []byte) bool
	// HasInjector reports whether a file holds an injector. It is called concurrently.
	HasInjector func(src []byte) bool
	// Prepare is called on each file that contains "//dep:", once it is
	// parsed. It may append declarations, and is called concurrently.
	Prepare func(fset *token.FileSet, f *ast.File)

	Observer Observer // may be nil
	// Buffers holds, by absolute path, text that counts in place of a file's, or as a new file.
	Buffers map[string][]byte
	Memory  *Memory // may be nil, and must be with an Observer or Full
}

// An Observer is told of everything on disk that a Program's answers depend
// on, and of which parts of it matter.
type Observer interface {
	locate.Observer
	// Gists offers a function that narrows down which parts of the files have
	// mattered by the time it is called; see [Config.Harmless].
	Gists(func() []byte)
	// Hint offers a function that says what the next run will likely read, and returns
	// what the last run's said, or nil. No answer depends on it.
	Hint(next func() []byte) (last []byte)
}

// A Program is the matched packages and whatever has been reached from them.
// It is not safe for concurrent use.
type Program struct {
	Fset *token.FileSet
	// Dirs holds the folder of every matched package, wanted or not, sorted.
	Dirs []string
	// Roots holds the matched packages that have a wanted file. A test variant
	// is among them only if one of its _test.go files is wanted.
	Roots []*Package
	// Info describes the wanted files that are not skimmed and the variables that have been checked
	// so far, and all that Check and CheckBody were given.
	Info *types.Info

	cfg      Config
	locator  locator
	disk     *locate.Disk
	target   *target
	matched  []locate.Place
	folders  map[string]*folder // by import path
	packages map[packageKey]*Package
	byTypes  map[*types.Package]*Package
	arrays   map[*types.Array]writtenArray

	// See inject.go.
	injecting             *target // with the tag wireinject
	forInjectors, hasTwin bool
	hasBuiltOnly          atomic.Bool

	libraries []library           // of the folders, in the order found
	ahead     map[library]*folder // see readAhead
}

// Packages finds the packages that patterns name, "." if there are none. The
// Program goes on using ctx. The error may be a diag.Problems.
func Packages(ctx context.Context, cfg Config, patterns []string) (*Program, error) {
	if len(patterns) == 0 {
		patterns = []string{"."}
	}
	locator, err := cfg.Locator(ctx)
	if err != nil {
		return nil, err
	}
	matched, err := locator.Match(patterns)
	if err != nil {
		return nil, err
	}
	p := cfg.Memory.program(cfg, locator, matched)
	p.matched = matched
	if cfg.Observer != nil {
		cfg.Observer.Gists(p.gists)
	}
	if err := p.addRoots(p.matched); err != nil {
		return nil, err
	}
	if len(p.Dirs) == 0 {
		return nil, fmt.Errorf("no package matches %s", strings.Join(patterns, " "))
	}
	if cfg.Observer != nil && len(p.Roots) > 0 {
		p.readAhead(ctx, cfg.Observer.Hint(p.hint))
	}
	return p, nil
}

// Locator returns the one that a load with cfg uses.
func (cfg Config) Locator(ctx context.Context) (*locate.Locator, error) {
	where := locate.Config{
		Dir: cfg.Dir, Env: cfg.Env, Tags: cfg.Tags, OptionalTag: InjectTag,
		Reference: cfg.Full, Observer: cfg.Observer, Buffers: cfg.Buffers,
	}
	if cfg.Memory != nil {
		where.Memory = &cfg.Memory.places
	}
	return locate.New(ctx, where)
}

// A locator is a *locate.Locator.
type locator interface {
	Find(path string) (locate.Place, error)
	CgoTypes(at locate.Place, withInjectTag bool) ([]byte, error)
	Disk() *locate.Disk
	BuildContext() build.Context
}

func newProgram(cfg Config, locator locator) *Program {
	injecting := locator.BuildContext()
	injecting.BuildTags = append(slices.Clip(injecting.BuildTags), InjectTag)
	return &Program{
		Fset: token.NewFileSet(),
		Info: &types.Info{
			Types:      map[ast.Expr]types.TypeAndValue{},
			Defs:       map[*ast.Ident]types.Object{},
			Uses:       map[*ast.Ident]types.Object{},
			Instances:  map[*ast.Ident]types.Instance{},
			Selections: map[*ast.SelectorExpr]*types.Selection{},
			Implicits:  map[ast.Node]types.Object{},
		},
		cfg:       cfg,
		locator:   locator,
		disk:      locator.Disk(),
		target:    newTarget(locator.BuildContext()),
		injecting: newTarget(injecting),
		folders:   map[string]*folder{},
		packages:  map[packageKey]*Package{},
		byTypes:   map[*types.Package]*Package{},
		arrays:    map[*types.Array]writtenArray{},
	}
}

func (p *Program) addRoots(places []locate.Place) error {
	var matched []*folder
	for _, at := range places {
		d := p.folderAt(at)
		d.Optional = d.Optional && at.Optional
		if !d.matched {
			d.matched, d.foreign = true, false
			matched = append(matched, d)
		}
	}
	slices.SortFunc(matched, compareFolders)
	inParallel(matched, (*folder).read)
	for _, d := range matched {
		if d.err != nil {
			return d.err
		}
		if len(d.sources) == 0 && !d.hasIgnored {
			if d.Optional {
				continue
			}
			return d.errExcluded()
		}
		p.Dirs = append(p.Dirs, d.Dir)
		var wanted [ExternalTest + 1]bool
		for _, s := range d.sources {
			s.wanted = p.cfg.Wanted != nil && p.cfg.Wanted(s.src)
			s.skimmed = s.wanted && p.cfg.Skim != nil && p.cfg.Skim(s.src)
			wanted[d.variantOf(s)] = wanted[d.variantOf(s)] || s.wanted
		}
		for v, ok := range wanted {
			if ok {
				p.Roots = append(p.Roots, p.packageOf(packageKey{folder: d, variant: Variant(v)}))
			}
		}
	}
	p.parseRoots()
	return nil
}

// parseRoots parses the roots side by side. Only the variants of one folder share anything.
func (p *Program) parseRoots() {
	plain := slices.DeleteFunc(slices.Clone(p.Roots), func(pkg *Package) bool { return pkg.Variant != Plain })
	inParallel(plain, func(pkg *Package) { pkg.Files() })
}

// Package returns the package that t describes, or nil if p did not load it.
func (p *Program) Package(t *types.Package) *Package { return p.byTypes[t] }

// Decl returns the *ast.TypeSpec, *ast.ValueSpec or *ast.FuncDecl that declares
// obj, or that contains it if it is a field, a parameter or an interface's
// method. It returns nils for an object that has no source. The file is as
// [Package.Headers] gives it.
func (p *Program) Decl(obj types.Object) (*File, ast.Node) {
	d := p.declOf(obj)
	if d == nil {
		return nil, nil
	}
	d.checkLiterals()
	return d.file, d.nodeAt(obj.Pos())
}

func (p *Program) declOf(obj types.Object) *decl {
	if pkg := p.declarer(obj); pkg != nil {
		return pkg.declAt(obj.Pos())
	}
	return nil
}

// declarer returns the package of obj, which may be nil, or nil if p did not load it.
func (p *Program) declarer(obj types.Object) *Package {
	if obj == nil {
		return nil
	}
	return p.byTypes[obj.Pkg()]
}

// Pos returns where pos is. It pays no heed to //line comments.
func (p *Program) Pos(pos token.Pos) diag.Pos {
	at := p.Fset.Position(pos)
	return diag.Pos{File: at.Filename, Line: at.Line, Column: at.Column}
}

// ReadFile returns the text of a source file, as the go command sees it.
func (p *Program) ReadFile(path string) ([]byte, error) { return p.disk.Read(path) }

// ReadDir lists a folder as it is on disk, and was when p first looked. Callers must not
// change the result.
func (p *Program) ReadDir(dir string) ([]fs.DirEntry, error) { return p.disk.List(dir) }

// Active reports whether a file of this name and content would be built under
// the current tags and platform, with or without the tag wireinject.
func (p *Program) Active(name string, src []byte) bool {
	needs := and(contentConstraint(src), nameConstraint(name))
	return locate.IsGoFile(name) && (p.target.satisfies(needs) || p.injecting.satisfies(needs))
}
