package workspace

import (
	"os"
	"path/filepath"
	"time"

	"github.com/knot/knot/internal/gen/load"
)

// This file finds out what has changed on disk. Not every editor says, and none says
// what was there before.

// A stamp tells the contents of a file apart without reading it. It is zero if there is no file.
type stamp struct {
	size    int64
	changed time.Time
}

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime()}
}

// A source is a Go file on disk.
type source struct {
	stamp
	own    bool // it is in a package of the project
	wanted bool // it has something for the generator
}

func (p *project) modulesChanged() bool {
	for path, known := range p.modules {
		if stampOf(path) != known {
			return true
		}
	}
	return false
}

// sweep looks at the Go files of the project, and at the others that it depends on, and adds
// to changed what is not as it was.
func (p *project) sweep(changed *change) {
	if p.disk == nil || p.modulesChanged() {
		p.memory = new(load.Memory)
		for dir := range p.folders {
			changed.dirs[dir] = true
		}
	}
	before := p.sources
	p.disk, p.packages, p.sources, p.modules = nil, nil, map[string]source{}, map[string]stamp{}
	locator, err := p.config().Load.Locator(p.workspace.ctx)
	if err != nil {
		p.sources = before // checking them reports the error
		return
	}
	p.disk = locator.Disk()
	for _, path := range locator.ModuleFiles() {
		p.modules[path] = stampOf(path)
	}
	if p.isFixed(p.dir) {
		return
	}
	for _, pattern := range locator.MainPatterns() {
		places, _ := locator.Match([]string{pattern}) // a module may have no package
		p.packages = append(p.packages, places...)
	}

	own := map[string]bool{}
	for _, f := range p.folders {
		for _, dir := range f.depends {
			own[dir] = false
		}
	}
	for _, at := range p.packages {
		own[at.Dir] = true
	}
	for dir, isOwn := range own {
		names, _ := p.disk.GoFiles(dir) // a folder that cannot be read has none
		for _, name := range names {
			path := filepath.Join(dir, name)
			s, known := before[path]
			if now := stampOf(path); !known || now != s.stamp {
				src, _ := os.ReadFile(path) // checking its folder reports the error
				s = source{stamp: now, wanted: isWanted(path, src)}
				changed.dirs[dir], changed.moved = true, changed.moved || !known
			}
			s.own = isOwn
			p.sources[path] = s
		}
	}
	for path := range before {
		if _, there := p.sources[path]; !there {
			changed.dirs[filepath.Dir(path)], changed.moved = true, true
		}
	}
}
