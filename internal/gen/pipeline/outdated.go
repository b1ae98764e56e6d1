package pipeline

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/emit"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/stale"
	"github.com/knot/knot/internal/model/diag"
)

// Outdated returns a problem for the wiring in dirs that does not build what fresh
// wiring would, or that cannot be generated any more, and its warnings. It passes over
// what has never been generated, and injectors that were generated with other flags.
func Outdated(ctx context.Context, cfg Config, dirs []string) (diag.Problems, error) {
	dirs = slices.DeleteFunc(slices.Clone(dirs), func(dir string) bool { return !hasOutput(cfg, dir) })
	if len(dirs) == 0 {
		return nil, nil
	}
	folders, err := Run(ctx, cfg, dirs)
	var problems diag.Problems
	for _, f := range folders {
		problems = append(problems, f.Problems...)
		if f.Problems.Failed() {
			continue
		}
		for _, file := range f.Files {
			problems = append(problems, f.outdated(cfg, file)...)
		}
	}
	return problems, err
}

func hasOutput(cfg Config, dir string) bool {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has none
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return strings.Contains(e.Name(), "_gen") && readOutput(cfg, filepath.Join(dir, e.Name())) != nil
	})
}

// readOutput returns the file at path if a run like this one wrote it, or else nil.
func readOutput(cfg Config, path string) []byte {
	src, _ := os.ReadFile(path)
	if emit.IsOutputName(filepath.Base(path)) && emit.Generated(src) || cfg.Wire.Wrote(src) {
		return src
	}
	return nil
}

func (f *Folder) outdated(cfg Config, fresh output.File) (problems diag.Problems) {
	const fix = "run go generate"
	old, name := readOutput(cfg, fresh.Path), filepath.Base(fresh.Path)
	switch {
	case old == nil:
	case emit.IsOutputName(name):
		for _, d := range stale.Environments(old, fresh.Content) {
			problems = append(problems, diag.Problem{
				Pos: f.position(d.Env, fresh.Path), Text: "the wiring of " + d.Env + " in " + name + " is out of date: " + d.Text, Fix: fix,
			})
		}
	case !stale.SameTokens(old, fresh.Content):
		problems = diag.Problems{{Pos: diag.Pos{File: fresh.Path}, Text: "the injectors in this file are out of date", Fix: fix}}
	}
	return problems
}

// position returns where the environment that is generated into path is declared,
// or else that file.
func (f *Folder) position(env, path string) diag.Pos {
	for _, e := range f.Envs {
		if e.Type.Name() == env && e.Output == path {
			return e.Pos
		}
	}
	return diag.Pos{File: path}
}
