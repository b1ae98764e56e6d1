package depvet

import (
	"context"
	"go/ast"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/suggest"
	"github.com/knot/knot/internal/model/diag"
)

// A reporter turns problems into the diagnostics of one pass.
type reporter struct {
	pass  *analysis.Pass
	files map[string]*token.File // by path; only those that are on disk as the pass has them

	dir      string // of the package
	reviewer *pipeline.Reviewer
}

func newReporter(pass *analysis.Pass) *reporter {
	r := &reporter{pass: pass}
	if len(pass.Files) > 0 {
		r.dir, _ = filepath.Abs(filepath.Dir(pass.Fset.Position(pass.Files[0].Package).Filename)) // "" is the current folder
	}
	r.reviewer = pipeline.NewReviewer(context.Background(), pipeline.Config{Load: load.Config{Dir: r.dir}})
	return r
}

// reportWarnings reports those of the environments that the pass declares. They come
// from the generator, which reads the disk: a pass has no other package's source.
func (r *reporter) reportWarnings() {
	isDependency := r.pass.Module != nil && r.pass.Module.Version != ""
	if isDependency || !slices.ContainsFunc(r.pass.Files, declaresEnv) {
		return
	}
	for _, e := range r.reviewer.Envs(r.dir) {
		env := r.pos(e.Pos)
		if !env.IsValid() {
			continue // it is in another variant of the package
		}
		for _, w := range e.Warnings {
			if pos := r.pos(w.Pos); pos.IsValid() {
				r.report(pos, r.pos(w.End), w)
				continue
			}
			w.Notes = append(slices.Clip(w.Notes), "the line is "+w.Pos.String())
			r.report(env, token.NoPos, w)
		}
	}
}

func declaresEnv(file *ast.File) bool {
	return slices.ContainsFunc(file.Comments, func(group *ast.CommentGroup) bool {
		return slices.ContainsFunc(group.List, func(c *ast.Comment) bool { return strings.HasPrefix(c.Text, "//dep:env") })
	})
}

func (r *reporter) report(pos, end token.Pos, p diag.Problem) {
	if p.Change != nil && p.Edits == nil {
		completed := diag.Problems{p}
		suggest.NewSources(os.ReadFile).Complete(completed)
		p = completed[0]
	}
	d := analysis.Diagnostic{Pos: pos, End: end, SuggestedFixes: r.fixes(p)}
	if p.Severity == diag.Warning {
		d.Category = "warning"
	}
	p.Pos = diag.Pos{} // the driver prints it
	d.Message = p.Error()
	r.pass.Report(d)
}

// fixes returns the edits of p, if all of them are in the files of the pass.
func (r *reporter) fixes(p diag.Problem) []analysis.SuggestedFix {
	if len(p.Edits) == 0 {
		return nil
	}
	fix := analysis.SuggestedFix{Message: p.Change.Title()}
	for _, e := range p.Edits {
		edit := analysis.TextEdit{Pos: r.pos(e.Pos), End: r.pos(e.End), NewText: []byte(e.Text)}
		if !edit.Pos.IsValid() || !edit.End.IsValid() {
			return nil
		}
		fix.TextEdits = append(fix.TextEdits, edit)
	}
	return []analysis.SuggestedFix{fix}
}

// pos returns the position in the pass for one on disk, or NoPos.
func (r *reporter) pos(at diag.Pos) token.Pos {
	if r.files == nil {
		r.files = map[string]*token.File{}
		for _, syntax := range r.pass.Files {
			file := r.pass.Fset.File(syntax.Package)
			path, _ := filepath.Abs(file.Name()) // a failure shows next
			// An editor may have given the pass text that is not saved.
			if info, err := os.Stat(path); err == nil && info.Size() == int64(file.Size()) {
				r.files[path] = file
			}
		}
	}
	file := r.files[at.File]
	if file == nil || at.Line < 1 || at.Line > file.LineCount() {
		return token.NoPos
	}
	return file.LineStart(at.Line) + token.Pos(at.Column-1)
}
