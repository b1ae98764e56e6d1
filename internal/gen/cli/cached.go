package cli

import (
	"io"
	"os"

	"github.com/knot/knot/internal/gen/cache"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/pipeline"
)

// cached makes a verb return at once if it is known to succeed without printing
// or changing anything.
func cached(run func(*command) int) func(*command) int {
	return func(c *command) int {
		if info, err := os.Stat(c.headerFile); err == nil && !info.Mode().IsRegular() {
			return run(c) // a pipe can be read only once
		}
		call := append([]string{c.verb.name, c.tags, c.headerFile, c.prefix}, c.args...)
		if c.cache = cache.Open(".", call); c.cache == nil {
			return run(c)
		}
		if c.cache.Done(pipeline.Harmless) {
			return exitOK
		}
		if c.headerFile != "" {
			c.cache.Watch(c.headerFile)
		}
		c.stdout, c.stderr = uncachedOutput{c.stdout, c.cache}, uncachedOutput{c.stderr, c.cache}
		code := run(c)
		if code == exitOK {
			c.cache.Save()
		}
		return code
	}
}

// watchOutputs tells the cache of the files that the run compares or replaces.
// A prefix can put them where the loader does not look.
func (c *command) watchOutputs(folders []*pipeline.Folder) {
	if c.cache == nil {
		return
	}
	for _, folder := range folders {
		for _, f := range folder.Files {
			c.cache.Watch(f.Path)
		}
	}
}

// wrote tells the cache of the files that the run has changed.
func (c *command) wrote(changes []output.Change) {
	if c.cache == nil {
		return
	}
	for _, change := range changes {
		c.cache.Wrote(change.Path, change.Content)
	}
}

// uncachedOutput keeps a run that prints from being saved, since to skip it
// would lose the text.
type uncachedOutput struct {
	to  io.Writer
	run *cache.Run
}

func (o uncachedOutput) Write(p []byte) (int, error) {
	o.run.Unknown()
	return o.to.Write(p)
}
