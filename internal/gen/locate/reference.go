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
// decision about folders and files to the go command.
type reference struct {
	tool   *toolchain
	places map[string]Place
	errs   map[string]error
}

func newReference(tool *toolchain) *reference {
	return &reference{tool: tool, places: map[string]Place{}, errs: map[string]error{}}
}

func (r *reference) match(patterns []string) ([]Place, error) {
	roots, err := r.load(patterns, true)
	if err != nil {
		return nil, err
	}
	var places []Place
	for _, pkg := range roots {
		if pkg.ForTest != "" || isTestMain(pkg) {
			continue
		}
		if err := r.errs[pkg.PkgPath]; err != nil {
			return nil, err
		}
		places = append(places, r.places[pkg.PkgPath])
	}
	return places, nil
}

func (r *reference) find(path string) (Place, error) {
	if _, ok := r.places[path]; !ok && r.errs[path] == nil {
		if err := checkImportPath(path); err != nil {
			return Place{}, err
		}
		if _, err := r.load([]string{path}, false); err != nil {
			r.errs[path] = err
		} else if _, ok := r.places[path]; !ok && r.errs[path] == nil {
			r.errs[path] = fmt.Errorf("there is no package %s", path)
		}
	}
	return r.places[path], r.errs[path]
}

func (r *reference) load(patterns []string, tests bool) ([]*packages.Package, error) {
	env, flags := r.tool.environ, []string{r.tool.tagsFlag()}
	if name := r.tool.flag("modfile"); name != "" {
		// go/packages makes one call with modules off, where this flag is refused.
		flags = append(flags, "-modfile="+name)
		env = append(slices.Clip(env), "GOFLAGS="+strings.ReplaceAll(r.tool.Env.GOFLAGS, "modfile="+name, "modfile="))
	}
	roots, err := packages.Load(&packages.Config{
		Context: r.tool.ctx, Dir: r.tool.dir, Env: env, BuildFlags: flags, Tests: tests,
		Mode: packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule | packages.NeedForTest,
	}, patterns...)
	if err != nil {
		// go/packages puts the exit status before what the go command said.
		if _, said, ok := strings.Cut(err.Error(), ": stderr: "); ok {
			err = errors.New(strings.TrimSpace(said))
		}
		return nil, err
	}
	for _, pkg := range Postorder(roots) {
		if isTestMain(pkg) {
			continue
		}
		path := pkg.PkgPath
		if path == pkg.ForTest+"_test" {
			path = pkg.ForTest
		}
		if len(pkg.GoFiles)+len(pkg.IgnoredFiles) == 0 && len(pkg.Errors) > 0 {
			// The wording depends on who imports it, unless it was asked for by name.
			if slices.Contains(roots, pkg) {
				r.errs[path] = errors.New(pkg.Errors[0].Msg)
			}
			continue
		}
		at, ok := r.places[path]
		if !ok {
			at = Place{Path: path, Dir: pkg.Dir, Active: map[string]bool{}}
			if pkg.Module != nil {
				at.Module = pkg.Module.Path
			}
			r.places[path] = at
		}
		for _, file := range pkg.GoFiles {
			at.Active[filepath.Base(file)] = true
		}
	}
	return roots, nil
}

func isTestMain(pkg *packages.Package) bool {
	return pkg.Name == "main" && strings.HasSuffix(pkg.ID, ".test") && !strings.HasSuffix(pkg.Dir, ".test")
}

// Postorder returns roots and all that they import, each after its imports.
func Postorder(roots []*packages.Package) []*packages.Package {
	var all []*packages.Package
	packages.Visit(roots, nil, func(pkg *packages.Package) { all = append(all, pkg) })
	return all
}
