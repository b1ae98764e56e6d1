package workspace

import (
	"cmp"
	"fmt"

	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/wire"
)

// Generate returns what "depgen gen" would leave in dir if the buffers were saved. Injectors
// keep the flags that they were generated with. It writes nothing.
func (w *Workspace) Generate(dir string) (files []output.File, err error) {
	f := w.Folder(dir)
	if f == nil {
		return nil, fmt.Errorf("%s has no directive and no injector", dir)
	}
	p := w.projects[f.Root]
	cfg, flags := p.config(), wire.OptionsIn(dir)
	cfg.AllSets, cfg.Wire.Prefix, cfg.Wire.Tags = false, flags.Prefix, cmp.Or(flags.Tags, w.tags)
	if cfg.Wire.Tags != w.tags {
		cfg.Load.Tags, cfg.Load.Memory = locate.SplitTags(cfg.Wire.Tags), nil
	}
	var failure error
	err = p.run(cfg, []string{dir}, func(folder *pipeline.Folder) bool {
		files = folder.Files
		if folder.Problems.Failed() {
			failure = folder.Problems
		}
		return true
	})
	return files, cmp.Or(err, failure)
}

// Generates reports whether f is sound, and has something to generate.
func (f *Folder) Generates() bool { return !f.Problems.Failed() && len(f.files) > 0 }

// Outdated reports whether generating is known to change a file of f.
func (f *Folder) Outdated() bool {
	if !f.Generates() {
		return false
	}
	if flags := wire.OptionsIn(f.Dir); flags.Prefix != "" || flags.Tags != "" {
		return false // the check has run without those flags
	}
	changes, _ := output.Changes(f.files, pipeline.Ours) // generating reports the error
	return len(changes) > 0
}
