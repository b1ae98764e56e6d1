// Package pipeline is the generator from end to end: load, scan, solve, emit. It reads the
// disk but does not write to it.
package pipeline

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/knot/knot/internal/gen/doubt"
	"github.com/knot/knot/internal/gen/emit"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/scan"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// Config says what to generate, and how.
type Config struct {
	Load load.Config // but for its functions, which Run sets
	// Wire is for wire_gen.go. Its Header stands at the top of every file.
	Wire wire.Options
	// AllSets asks for the mistakes of wire sets that no injector uses, too.
	AllSets bool
	// Bodies asks for the warnings that only the bodies of functions give rise to, too.
	Bodies bool
	// WillOpen reports whether a running go generate has yet to open a file, and so
	// would fail if that were removed. It may be nil.
	WillOpen func(path string) bool
}

// A Folder is the outcome for one package with its tests.
type Folder struct {
	Dir  string
	Envs []Env
	Wire []*wire.Package
	// Files is what the folder should hold, or no longer hold. It is incomplete
	// if Problems has more than warnings.
	Files    []output.File
	Problems diag.Problems

	// For further questions: the variants of the package that were read for directives, and by whom.
	Packages []*load.Package
	Scanner  *scan.Scanner
	Program  *load.Program

	forWire    []*load.Package // the variants that were read for injectors
	loaded     map[string]bool // the paths of the files that were searched for directives
	injectOnly map[string]bool // those of them that no real build has
}

// An Env is an environment that has been solved.
type Env struct {
	doubt.Env
	Output   string        // the path of the file that it is generated into
	Warnings diag.Problems // they are among the folder's problems too
	Loans    []doubt.Loan  // with Config.Bodies
}

// Run generates for the packages that patterns name.
func Run(ctx context.Context, cfg Config, patterns []string) ([]*Folder, error) {
	if _, ok := emit.Licence(cfg.Wire.Header); !ok {
		return nil, diag.Problems{{Text: "the header file holds more than Go comments", Fix: "start each of its lines with //"}}
	}
	cfg.Load.Wanted, cfg.Load.Ignore, cfg.Load.Prepare = Wanted, IsOutput, scan.Prepare
	cfg.Load.Skim, cfg.Load.ByWire, cfg.Load.HasInjector = onlySets, wire.ByWire, wire.HasInjector
	prog, err := load.Packages(ctx, cfg.Load, patterns)
	if err != nil {
		return nil, err
	}

	scanner := scan.New(prog)
	folders := make([]*Folder, len(prog.Dirs))
	for i, dir := range prog.Dirs {
		folders[i] = &Folder{Dir: dir, Scanner: scanner, Program: prog, loaded: map[string]bool{}, injectOnly: map[string]bool{}}
	}
	folderOf := func(pkg *load.Package) *Folder {
		i, _ := slices.BinarySearch(prog.Dirs, pkg.Dir)
		return folders[i]
	}
	for _, pkg := range prog.Roots {
		folderOf(pkg).directives(cfg, pkg)
	}
	outcomes, err := injectors(cfg, prog)
	if err != nil {
		return nil, err
	}
	for _, o := range outcomes {
		f := folderOf(o.pkg)
		f.forWire = append(f.forWire, o.pkg)
		f.Wire, f.Files, f.Problems = append(f.Wire, o.read), append(f.Files, o.files...), append(f.Problems, o.problems...)
	}
	sources := suggest.NewSources(prog.ReadFile)
	for _, folder := range folders {
		sources.Complete(folder.Problems)
		folder.warn(cfg, sources)
		folder.leftovers()
		folder.moveAside()
		folder.Files = append(folder.Files, wire.Stale(prog, folder.Dir, cfg.Wire, folder.Files)...)
		folder.spareRemovals(cfg)
		folder.Problems = folder.Problems.Sorted()
	}
	return folders, ctx.Err()
}

// Depends returns the user's folders whose files have mattered to the outcome.
func (f *Folder) Depends() []string {
	dirs := []string{f.Dir}
	for _, pkg := range slices.Compact(slices.Concat(f.Packages, f.forWire)) {
		dirs = append(dirs, pkg.Depends()...)
	}
	slices.Sort(dirs)
	return slices.Compact(dirs)
}

// Wanted reports whether a file might hold a directive, an injector or a provider set.
func Wanted(src []byte) bool { return scan.Wanted(src) || wire.Wanted(src) }

func onlySets(src []byte) bool { return !wire.NeedsBodies(src) && !scan.Wanted(src) }

// IsOutput reports whether a file of this base name is generated, and so is never read.
func IsOutput(name string, src []byte) bool {
	return emit.IsOutputName(name) && emit.Generated(src) || wire.IsOutput(name, src)
}

// Harmless returns a test of whether an edit leaves the outcome of a Run as it
// was, given the gists from that Run's observer. It holds for a Run that had no
// problems: their positions move with any line.
func Harmless(gists []byte) func(path string, src []byte) bool {
	return load.Config{Wanted: Wanted, Ignore: IsOutput}.Harmless(gists)
}

// directives generates for the //dep: directives of pkg.
func (f *Folder) directives(cfg Config, pkg *load.Package) {
	f.Packages = append(f.Packages, pkg)
	for _, file := range pkg.Files() {
		f.loaded[file.Path], f.injectOnly[file.Path] = true, file.InjectOnly()
	}
	all, problems := f.Scanner.Package(pkg)
	f.Problems = append(f.Problems, problems...)
	var targets []emit.Target
	byTarget := map[emit.Target][]*scan.Decls{}
	for _, decls := range all {
		target := emit.TargetOf(decls.File)
		if byTarget[target] = append(byTarget[target], decls); len(byTarget[target]) == 1 {
			targets = append(targets, target)
		}
	}
	for _, target := range targets {
		file := emit.NewFile(f.Program, f.Scanner, pkg, target, byTarget[target])
		for _, decls := range byTarget[target] {
			for _, env := range decls.Envs {
				f.environment(file, env, filepath.Join(pkg.Dir, target.Name))
			}
		}
		files, problems := file.Finish(func(name string) string {
			return licence(cfg, filepath.Join(pkg.Dir, name), filepath.Join(pkg.Dir, target.Name))
		})
		f.Files, f.Problems = append(f.Files, files...), append(f.Problems, problems...)
	}
}

// licence returns the comments that start the generated file at path: those that
// cfg gives, or else those that it has now, or else those of the file at wiring.
func licence(cfg Config, path, wiring string) string {
	if len(cfg.Wire.Header) > 0 {
		text, _ := emit.Licence(cfg.Wire.Header) // Run has checked it
		return text
	}
	// Package output reports what is wrong with these files.
	own, _ := os.ReadFile(path)
	if text := emit.LicenceOf(own); text != "" || path == wiring {
		return text
	}
	other, _ := os.ReadFile(wiring)
	return emit.LicenceOf(other)
}

func (f *Folder) environment(file *emit.File, env *scan.Env, path string) {
	solved, problems := env.Graph.Solve(graph.Request{Wrappable: file.Wrappable, Whole: true})
	env.Mend(problems)
	if len(problems) == 0 {
		problems = file.Wiring(env, solved)
	}
	f.Envs, f.Problems = append(f.Envs, Env{Env: doubt.Env{Env: env, Plan: solved}, Output: path}), append(f.Problems, problems...)
}

// Ours reports whether src was generated, and so may be replaced.
func Ours(src []byte) bool { return emit.Generated(src) || wire.Generated(src) }
