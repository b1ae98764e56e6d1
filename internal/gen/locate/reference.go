package locate

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A reference locates packages through go/packages, and so leaves every
// decision about folders and files to the go command, or to the driver that
// stands in for it.
type reference struct {
	tool   *toolchain
	places map[string]Place
	errs   map[string]error
}

func newReference(tool *toolchain) *reference {
	return &reference{tool: tool, places: map[string]Place{}, errs: map[string]error{}}
}

func (r *reference) match(patterns []string) ([]Place, error) {
	var paths []string
	for _, tags := range r.tool.tagSets(patterns) {
		roots, err := r.load(patterns, tags, true)
		if err != nil {
			return nil, err
		}
		for _, pkg := range roots {
			if path := r.pathOf(pkg); !isTestMain(pkg) && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	places := make([]Place, len(paths))
	for i, path := range paths {
		if err := r.errs[path]; err != nil {
			return nil, err
		}
		places[i] = r.places[path]
	}
	return places, nil
}

func (r *reference) find(path string) (Place, error) {
	if _, ok := r.places[path]; !ok && r.errs[path] == nil {
		if err := checkImportPath(path); err != nil {
			return Place{}, err
		}
		if _, err := r.load([]string{path}, r.tool.allTags(), false); err != nil {
			r.errs[path] = err
		} else if _, ok := r.places[path]; !ok && r.errs[path] == nil {
			r.errs[path] = fmt.Errorf("there is no package %s", path)
		}
	}
	return r.places[path], r.errs[path]
}

func (r *reference) load(patterns, tags []string, tests bool) ([]*packages.Package, error) {
	roots, err := r.tool.loadPackages(packages.NeedFiles|packages.NeedModule, tags, tests, patterns)
	if err != nil {
		return nil, err
	}
	for _, pkg := range Postorder(roots) {
		if isTestMain(pkg) {
			continue
		}
		path, files := r.pathOf(pkg), slices.Concat(pkg.GoFiles, pkg.IgnoredFiles)
		if len(files) == 0 {
			// The wording depends on who imports it, unless it was asked for by name.
			if len(pkg.Errors) > 0 && slices.Contains(roots, pkg) {
				r.errs[path] = errors.New(pkg.Errors[0].Msg)
			}
			if len(pkg.Errors) > 0 || pkg.Dir == "" && path != "unsafe" {
				continue
			}
		}
		at, ok := r.places[path]
		if !ok {
			at = Place{Path: path, Dir: pkg.Dir, Active: map[string]bool{}}
			if at.Dir == "" && len(files) > 0 { // drivers do not say
				at.Dir = filepath.Dir(files[0])
			}
			if pkg.Module != nil {
				at.Module = pkg.Module.Path
			}
			r.places[path] = at
		}
		for _, file := range pkg.GoFiles {
			at.Active[file] = true
		}
	}
	return roots, nil
}

// pathOf returns the path by which pkg is imported. An external test goes by
// that of the package that it tests.
func (r *reference) pathOf(pkg *packages.Package) string {
	path := pkg.PkgPath
	onlyTests := !slices.ContainsFunc(pkg.GoFiles, func(file string) bool { return !strings.HasSuffix(file, "_test.go") })
	if strings.HasSuffix(pkg.Name, "_test") && onlyTests {
		path = strings.TrimSuffix(path, "_test")
	}
	// Outside modules, the path of a vendored package starts with that of its folder.
	if at := strings.LastIndex(path, "/vendor/"); at >= 0 && pkg.Module == nil {
		path = path[at+len("/vendor/"):]
	}
	return path
}

func isTestMain(pkg *packages.Package) bool {
	return pkg.Name == "main" && strings.HasSuffix(pkg.PkgPath, ".test") && !strings.HasSuffix(pkg.Dir, ".test")
}

// loadPackages lists packages with all that they import. The mode must not ask for types.
func (t *toolchain) loadPackages(mode packages.LoadMode, tags []string, tests bool, patterns []string) ([]*packages.Package, error) {
	// go/packages makes one call with modules off, where -modfile is refused.
	env, _ := t.without(append([]string{"modfile"}, listingFlags...)...)
	flags := []string{tagsFlag(tags)}
	if name := t.flag("modfile"); name != "" {
		flags = append(flags, "-modfile="+name)
	}
	roots, err := packages.Load(&packages.Config{
		Context: t.ctx, Dir: t.dir, Env: env, BuildFlags: flags, Tests: tests,
		Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | mode,
	}, patterns...)
	if err != nil {
		// go/packages puts the exit status before what the go command said.
		if _, said, ok := strings.Cut(err.Error(), ": stderr: "); ok {
			err = errors.New(strings.TrimSpace(said))
		}
	}
	return roots, err
}

// Postorder returns roots and all that they import, each after its imports.
func Postorder(roots []*packages.Package) []*packages.Package {
	var all []*packages.Package
	packages.Visit(roots, nil, func(pkg *packages.Package) { all = append(all, pkg) })
	return all
}
