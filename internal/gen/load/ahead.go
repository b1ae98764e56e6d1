package load

import (
	"context"
	"encoding/json"

	"github.com/knot/knot/internal/gen/locate"
)

// One library leads to the next, so a run learns late what it must read. But it
// mostly needs the libraries that the run before it did, and reads those ahead on
// another CPU. The list is only a hint: a folder that was read ahead is used only
// if this run finds the package in the same place.

// A library is the place of a package in the standard library or the module cache.
type library struct{ Path, Dir, Module string }

// libraryAt reports whether at is a library whose files depend on nothing but its folder.
func (p *Program) libraryAt(at locate.Place) (library, bool) {
	return library{at.Path, at.Dir, at.Module}, at.Active == nil && p.disk.IsFixed(at.Dir)
}

// hint lists the libraries that p has come to, in that order.
func (p *Program) hint() []byte {
	text, _ := json.Marshal(p.libraries) // plain data
	return text
}

// readAhead starts reading the libraries of an earlier run's hint.
func (p *Program) readAhead(ctx context.Context, hint []byte) {
	var libraries []library
	if json.Unmarshal(hint, &libraries) != nil {
		return
	}
	var folders []*folder
	p.ahead = map[library]*folder{}
	for _, lib := range libraries {
		at := locate.Place{Path: lib.Path, Dir: lib.Dir, Module: lib.Module}
		if _, ok := p.libraryAt(at); ok && p.folders[at.Path] == nil {
			p.ahead[lib] = p.newFolder(at)
			folders = append(folders, p.ahead[lib])
		}
	}
	go func() {
		for _, d := range folders {
			if ctx.Err() == nil {
				d.read()
			}
		}
	}()
}
