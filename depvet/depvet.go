package depvet

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/knot/knot/internal/gen/vet"
)

// Analyzer reports calls of knot's packages that cannot work. It reads
// generated files, so they must be up to date.
var Analyzer = &analysis.Analyzer{
	Name: "depvet",
	Doc: `check lookups, options and advice against the environment they are used on

It reports a dep.Get, Lookup or Named that cannot succeed; an env.Replace,
Override, Only, At or Advise that matches no component, or several; an
advice.Wrap of a type that cannot be wrapped; a dep.Local or a loan of a type
that no local field has; and a discarded context or Lifecycle. It is silent
where it cannot know.

It also reports the warnings of depgen, in the category "warning". Where a fix
is mechanical, it suggests it.`,
	Run:       run,
	FactTypes: []analysis.Fact{(*summaries)(nil)},
}

// summaries is the fact of a package: its own summary and those of all that it
// imports, since drivers promise the facts of direct imports only.
type summaries struct{ List []vet.Summary }

func (*summaries) AFact() {}

func (s *summaries) String() string {
	paths := make([]string, len(s.List))
	for i, summary := range s.List {
		paths[i] = summary.Path
	}
	return "knot(" + strings.Join(paths, ", ") + ")"
}

func run(pass *analysis.Pass) (any, error) {
	pkg := vet.Package{Fset: pass.Fset, Files: pass.Files, Types: pass.Pkg, Info: pass.TypesInfo}
	var known []vet.Summary
	if own := vet.Summarize(pkg); !own.Empty() {
		known = append(known, own)
	}
	for _, imported := range pass.Pkg.Imports() {
		var fact summaries
		if pass.ImportPackageFact(imported, &fact) {
			known = append(known, fact.List...)
		}
	}
	slices.SortStableFunc(known, func(a, b vet.Summary) int { return cmp.Compare(a.Path, b.Path) })
	known = slices.CompactFunc(known, func(a, b vet.Summary) bool { return a.Path == b.Path })
	if len(known) > 0 {
		pass.ExportPackageFact(&summaries{known})
	}
	r := newReporter(pass)
	for _, f := range vet.Check(pkg, known, false, r.reviewer.Loans) {
		r.report(f.Node.Pos(), f.Node.End(), f.Problem)
	}
	r.reportWarnings()
	return nil, nil
}
