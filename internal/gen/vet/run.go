package vet

import (
	"context"
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
)

// Run checks the packages that patterns match from dir, with their tests, and
// returns the folders of those in the user's own modules. If they do not compile,
// it returns the compiler's problems and no folders.
//
// Unlike an analyzer it also reads their importers in the module or workspace,
// so it knows which proxies and environments a library ends up with.
func Run(ctx context.Context, dir string, tags, patterns []string, lender Lender) (problems diag.Problems, folders []string, err error) {
	locator, err := locate.New(ctx, locate.Config{Dir: dir, Tags: tags})
	if err != nil {
		return nil, nil, err
	}
	if len(patterns) == 0 {
		patterns = []string{"."}
	}
	matched, err := locator.List(packages.NeedFiles|packages.NeedModule, patterns...)
	if err != nil {
		return nil, nil, err
	}
	if len(matched) == 0 {
		return diag.Problems{{Text: "no packages match " + strings.Join(patterns, " ")}}, nil, nil
	}
	listed := matched
	named := !slices.ContainsFunc(patterns, func(p string) bool { return strings.HasSuffix(p, ".go") })
	if named { // the go command takes files only by themselves
		if listed, err = locator.List(0, slices.Concat(patterns, locator.MainPatterns())...); err != nil {
			return nil, nil, err
		}
	}
	imports := newImportGraph(listed)
	roots := map[string]bool{}
	for _, p := range matched {
		roots[p.ID] = true
		if dir := ownFolder(p); dir != "" && !slices.Contains(folders, dir) && !locator.Disk().IsFixed(dir) {
			folders = append(folders, dir)
		}
	}
	if named {
		patterns = slices.Concat(patterns, imports.usersOfKnot(matched))
	}
	loaded, err := locator.List(packages.NeedCompiledGoFiles|packages.NeedModule, patterns...)
	if err != nil {
		return nil, nil, err
	}
	typeCheck(loaded, types.SizesFor("gc", locator.BuildContext().GOARCH))
	checked := slices.DeleteFunc(slices.Clone(loaded), func(p *packages.Package) bool { return !roots[p.ID] })
	if problems := compileProblems(checked); len(problems) > 0 {
		return problems, nil, nil
	}
	return checkAll(checked, loaded, imports, named, lender), folders, nil
}

// ownFolder returns the folder of p, or "" if it is a dependency's or made by go test.
func ownFolder(p *packages.Package) string {
	if p.Module != nil && !p.Module.Main || len(p.GoFiles) == 0 || strings.HasSuffix(p.ID, ".test") {
		return ""
	}
	return filepath.Dir(p.GoFiles[0])
}

func checkAll(checked, loaded []*packages.Package, imports importGraph, whole bool, lender Lender) diag.Problems {
	view := func(p *packages.Package) Package { return Package{p.Fset, p.Syntax, p.Types, p.TypesInfo} }
	var summaries []Summary
	for _, p := range loaded {
		if p.IllTyped {
			whole = false
		} else if s := Summarize(view(p)); !s.Empty() {
			summaries = append(summaries, s)
		}
	}
	var problems diag.Problems
	for _, p := range checked {
		if p.TypesInfo == nil || !imports.needsKnot[p.PkgPath] {
			continue
		}
		linked := imports.linkedWith(p.PkgPath)
		known := slices.DeleteFunc(slices.Clone(summaries), func(s Summary) bool { return !linked[s.Path] })
		for _, f := range Check(view(p), known, whole, lender) {
			problems = append(problems, f.Problem)
		}
	}
	return problems.Sorted()
}

// An importGraph links import paths. A package and its tests count as one.
type importGraph struct {
	imports, importers map[string][]string
	needsKnot          map[string]bool // at any depth
	loadAs             map[string]string
}

func newImportGraph(roots []*packages.Package) importGraph {
	g := importGraph{imports: map[string][]string{}, importers: map[string][]string{}, loadAs: map[string]string{}}
	var knot []string
	for _, p := range locate.Postorder(roots) {
		if isKnotPath(p.PkgPath) {
			knot = append(knot, p.PkgPath)
		}
		// knot's own packages use nothing of a program, and their tests need modules
		// that it lacks.
		ours := isKnotPath(p.PkgPath) || strings.HasPrefix(p.PkgPath, graph.Module+"/internal/")
		for _, imported := range p.Imports {
			g.imports[p.PkgPath] = append(g.imports[p.PkgPath], imported.PkgPath)
			g.importers[imported.PkgPath] = append(g.importers[imported.PkgPath], p.PkgPath)
			if isKnotPath(imported.PkgPath) && !ours && !strings.HasSuffix(p.ID, ".test") {
				g.loadAs[p.PkgPath] = p.PkgPath
				if strings.HasSuffix(p.Name, "_test") {
					g.loadAs[p.PkgPath] = strings.TrimSuffix(p.PkgPath, "_test")
				}
			}
		}
	}
	g.needsKnot = reach(g.importers, knot)
	return g
}

// linkedWith returns the packages of every program that has one of paths.
func (g importGraph) linkedWith(paths ...string) map[string]bool {
	return reach(g.imports, slices.Collect(maps.Keys(reach(g.importers, paths))))
}

// usersOfKnot returns patterns for the packages whose summaries matter to pkgs.
func (g importGraph) usersOfKnot(pkgs []*packages.Package) []string {
	var paths, patterns []string
	for _, p := range pkgs {
		paths = append(paths, p.PkgPath)
	}
	for path := range g.linkedWith(paths...) {
		if pattern := g.loadAs[path]; pattern != "" {
			patterns = append(patterns, pattern)
		}
	}
	slices.Sort(patterns)
	return slices.Compact(patterns)
}

func reach(edges map[string][]string, from []string) map[string]bool {
	seen := map[string]bool{}
	for stack := slices.Clone(from); len(stack) > 0; {
		path := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !seen[path] {
			seen[path] = true
			stack = append(stack, edges[path]...)
		}
	}
	return seen
}

// compileProblems returns the errors of pkgs and their dependencies. Where a
// package has several kinds, those of the earliest stage explain the rest; the
// go command's own only repeat them.
func compileProblems(pkgs []*packages.Package) diag.Problems {
	var problems diag.Problems
	for _, p := range locate.Postorder(pkgs) {
		if slices.ContainsFunc(slices.Collect(maps.Values(p.Imports)), func(imported *packages.Package) bool { return len(imported.Errors) > 0 }) {
			continue
		}
		for _, kind := range []packages.ErrorKind{packages.ParseError, packages.TypeError, packages.ListError, packages.UnknownError} {
			before := len(problems)
			for _, e := range p.Errors {
				if e.Kind == kind {
					problems = append(problems, diag.Problem{Pos: parsePos(e.Pos), Text: e.Msg})
				}
			}
			if len(problems) > before {
				break
			}
		}
	}
	if len(problems) > 0 && problems[0].Pos.File != "" {
		problems = problems.Sorted()
		problems[len(problems)-1].Fix = "vet needs code that compiles; if an environment or an interface has changed, run go generate first"
	}
	return problems
}

// parsePos reads file:line:column, in which the numbers are optional.
func parsePos(text string) diag.Pos {
	pos := diag.Pos{File: strings.TrimSuffix(text, "-")}
	for range 2 {
		colon := strings.LastIndexByte(pos.File, ':')
		if n, err := strconv.Atoi(pos.File[colon+1:]); err == nil && colon >= 0 {
			pos = diag.Pos{File: pos.File[:colon], Line: n, Column: pos.Line}
		}
	}
	return pos
}
