package workspace

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"

	"github.com/knot/knot/cmd/deplsp/internal/index"
	"github.com/knot/knot/cmd/deplsp/internal/text"
	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/model/diag"
)

// A project is a module, a go.work with its modules, or a folder outside both.
type project struct {
	workspace *Workspace
	dir       string
	folders   map[string]*Folder // by their paths
	memory    *load.Memory

	// What the last run has left for finish.
	unfinished []*pipeline.Folder
	untrimmed  bool

	// Set by sweep.
	disk     *locate.Disk // nil if the go command cannot be used here
	packages []locate.Place
	sources  map[string]source // by path
	modules  map[string]stamp  // of go.mod and the like
}

func (p *project) isFixed(path string) bool { return p.disk != nil && p.disk.IsFixed(path) }

// config returns that of "depgen check", with the buffers and then these files in place of the disk.
func (p *project) config(files ...*text.File) pipeline.Config {
	w := p.workspace
	buffers := map[string][]byte{}
	for _, f := range slices.Concat(slices.Collect(maps.Values(w.tree.Buffers)), files) {
		if !p.isFixed(f.Path) { // the memory would keep it for good
			buffers[f.Path] = f.Bytes
		}
	}
	cfg := pipeline.Config{AllSets: true, Load: load.Config{Dir: p.dir, Tags: locate.SplitTags(w.tags), Buffers: buffers, Memory: p.memory}}
	cfg.Wire.KeepCommand = true
	return cfg
}

// roots returns the folders that have something for the generator.
func (p *project) roots() map[string]bool {
	w, roots := p.workspace, map[string]bool{}
	for path, s := range p.sources {
		if s.own && s.wanted && w.tree.Buffers[path] == nil {
			roots[filepath.Dir(path)] = true
		}
	}
	for path, home := range w.homes {
		if home == p && !p.isFixed(path) && isWanted(path, w.tree.Buffers[path].Bytes) {
			roots[filepath.Dir(path)] = true
		}
	}
	return roots
}

func isWanted(path string, src []byte) bool {
	name := filepath.Base(path)
	return locate.IsGoFile(name) && pipeline.Wanted(src) && !pipeline.IsOutput(name, src)
}

// check runs the generator for the folders that a change bears on.
func (p *project) check(changed change) {
	roots := p.roots()
	maps.DeleteFunc(p.folders, func(dir string, _ *Folder) bool { return !roots[dir] })
	var due []string
	for _, dir := range slices.Sorted(maps.Keys(roots)) {
		f := p.folders[dir]
		if f == nil || changed.moved && f.Problems.Failed() || slices.ContainsFunc(f.depends, func(dir string) bool { return changed.dirs[dir] }) {
			due = append(due, dir)
		}
	}
	if len(due) == 0 {
		return
	}
	hadLosses := slices.ContainsFunc(due, func(dir string) bool { return p.folders[dir] != nil && p.folders[dir].hasLosses })
	p.checkFolders(due)
	if hadLosses {
		p.finish() // or their warnings would be gone for a moment
	}
}

func (p *project) checkFolders(dirs []string) {
	err := p.run(p.config(), dirs, func(f *pipeline.Folder) bool {
		p.folders[f.Dir] = &Folder{Dir: f.Dir, Root: p.dir, Problems: p.placed(f.Dir, f.Problems), Index: p.formerIndex(f.Dir), depends: []string{f.Dir}}
		p.unfinished = append(p.unfinished, f)
		return false
	})
	switch {
	case err == nil:
	case len(dirs) > 1 && p.disk != nil: // one folder must not keep the others from being checked
		p.checkFolders(dirs[:len(dirs)/2])
		p.checkFolders(dirs[len(dirs)/2:])
	default:
		var problems diag.Problems
		if !errors.As(err, &problems) {
			problems = diag.Problems{{Text: err.Error()}}
		}
		for _, dir := range dirs {
			p.folders[dir] = &Folder{Dir: dir, Root: p.dir, Problems: p.placed(dir, problems), Index: p.formerIndex(dir), depends: []string{dir}}
		}
	}
}

// formerIndex returns what is left of a folder's index once it has been checked again.
func (p *project) formerIndex(dir string) *index.Index {
	if f := p.folders[dir]; f != nil {
		return f.Index.Emptied()
	}
	return new(index.Index)
}

// finish takes from the last run all else that is to be kept of it.
func (p *project) finish() {
	unfinished := p.unfinished
	p.unfinished = nil
	_ = p.survive(func() error { // diagnostics have been published, and the log has the fault
		for _, result := range unfinished {
			f := p.folders[result.Dir]
			f.files, f.depends, f.hasEnvs = result.Files, result.Depends(), len(result.Envs) > 0 || result.Problems.Failed()
			f.Index = index.New(result, p.workspace.tree, f.Index)
			losses := f.Index.Losses(p.workspace.tree)
			f.Problems, f.hasLosses = slices.Concat(f.Problems, losses), len(losses) > 0
		}
		return nil
	})
	if p.untrimmed {
		p.untrimmed = false
		p.memory.Trim()
	}
}

// run passes the generator's folders to use, until that returns true.
func (p *project) run(cfg pipeline.Config, dirs []string, use func(*pipeline.Folder) bool) error {
	p.finish()
	p.untrimmed = true
	return p.survive(func() error {
		folders, err := pipeline.Run(p.workspace.ctx, cfg, dirs)
		for _, f := range folders {
			if err != nil || use(f) {
				break
			}
		}
		return err
	})
}

// survive is Survive, after which the memory is not trusted any more.
func (p *project) survive(work func() error) error {
	err := Survive(work)
	if errors.Is(err, errFault) {
		p.memory = new(load.Memory)
	}
	return err
}

// placed gives a position to the problems that have none: that of the first directive, or the
// first line, in each open file of dir that the generator would read. A folder that nobody has
// open may be one that "./..." passes over.
func (p *project) placed(dir string, problems diag.Problems) (all diag.Problems) {
	for _, problem := range problems {
		if problem.Pos.File != "" {
			all = append(all, problem)
			continue
		}
		for path, f := range p.workspace.tree.Buffers {
			if filepath.Dir(path) != dir || !isWanted(path, f.Bytes) {
				continue
			}
			problem.Pos = f.GoPos(0)
			if sites := words.Directives(f.Bytes); len(sites) > 0 {
				problem.Pos, problem.End = f.GoPos(sites[0].Start), f.GoPos(sites[0].End)
			}
			all = append(all, problem)
		}
	}
	return all
}
