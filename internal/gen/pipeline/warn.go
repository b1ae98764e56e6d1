package pipeline

import (
	"context"
	"path/filepath"

	"github.com/knot/knot/internal/gen/doubt"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
)

// warn adds the warnings of the folder's environments. After an error there are
// none, since they may only follow from it.
func (f *Folder) warn(cfg Config, sources *suggest.Sources) {
	if f.Problems.Failed() {
		return
	}
	envs := make([]doubt.Env, len(f.Envs))
	for i, e := range f.Envs {
		envs[i] = e.Env
	}
	for i, warnings := range doubt.Unneeded(f.Program, envs) {
		e := &f.Envs[i]
		warnings = append(warnings, doubt.Check(f.Program, e.Env, envs)...)
		if cfg.Bodies {
			var more diag.Problems
			more, e.Loans = doubt.CheckBodies(f.Program, e.Env)
			warnings = append(warnings, more...)
		}
		e.Warnings = sources.Settle(warnings, e.Graph.Explicit)
		sources.Complete(e.Warnings)
		f.Problems = append(f.Problems, e.Warnings...)
	}
}

// A Reviewer reads the environments of a folder when it is first asked about them,
// with the bodies of their functions. It is not safe for concurrent use.
type Reviewer struct {
	ctx   context.Context
	cfg   Config
	byDir map[string][]Env
}

// NewReviewer returns a Reviewer that goes on using ctx.
func NewReviewer(ctx context.Context, cfg Config) *Reviewer {
	cfg.Bodies = true
	return &Reviewer{ctx: ctx, cfg: cfg, byDir: map[string][]Env{}}
}

// Envs returns the environments of the package in dir and of its tests. What keeps
// them from being read is left to depgen to report.
func (r *Reviewer) Envs(dir string) []Env {
	envs, known := r.byDir[dir]
	if !known {
		if folders, err := Run(r.ctx, r.cfg, []string{dir}); err == nil {
			envs = folders[0].Envs
		}
		r.byDir[dir] = envs
	}
	return envs
}

// Loans returns those of the environment that is declared on the line of pos, and
// whether it is explicit.
func (r *Reviewer) Loans(pos diag.Pos) (loans []doubt.Loan, explicit bool) {
	for _, e := range r.Envs(filepath.Dir(pos.File)) {
		if e.Pos.File == pos.File && e.Pos.Line == pos.Line {
			return e.Loans, e.Graph.Explicit
		}
	}
	return nil, false
}
