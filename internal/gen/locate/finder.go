package locate

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"go/build"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A finder locates packages by itself where the module files leave no doubt,
// since "go list" takes longer than all the rest of a run. Whatever is unusual
// or wrong goes to the go command, and is answered in its words.
type finder struct {
	tool     *toolchain
	disk     *Disk
	modules  *modules
	patterns []string
	memory   *Memory
	errs     map[string]error
}

func newFinder(t *toolchain, d *Disk, memory *Memory) *finder {
	return &finder{tool: t, disk: d, modules: readModules(t, d), memory: memory, errs: map[string]error{}}
}

func (f *finder) match(patterns []string) ([]Place, error) {
	f.patterns = patterns
	var places []Place
	for _, pattern := range patterns {
		matched, ok := f.matchInMain(pattern)
		if !ok {
			return f.matchByGo(patterns)
		}
		places = append(places, matched...)
	}
	return places, nil
}

// matchInMain matches a folder or an import path of a main module, which may
// end in "/...". It reports false for any other pattern.
func (f *finder) matchInMain(pattern string) ([]Place, bool) {
	base, wild := strings.CutSuffix(filepath.ToSlash(pattern), "/...")
	// An overlay can add folders, which no listing shows.
	if base == "" || strings.Contains(base, "...") || wild && len(f.disk.overlay) > 0 {
		return nil, false
	}
	local := build.IsLocalImport(base) || filepath.IsAbs(base)
	for _, main := range f.modules.mains {
		dir := f.tool.abs(base)
		if !local {
			// With a wildcard, an import path can match in other modules too.
			rest, ok := strings.CutPrefix(base+"/", main.path+"/")
			if !ok || wild || checkImportPath(base) != nil {
				continue
			}
			dir = filepath.Join(main.dir, rest)
		}
		if !f.modules.reaches(main.dir, dir) || within(filepath.Join(main.dir, "vendor"), dir) {
			continue
		}
		places := []Place{main.placeOf(dir)}
		ok := f.disk.hasGoFiles(dir)
		if wild {
			places = f.walk(nil, main, dir)
			ok = len(places) > 0 && !main.ignores(dir) && !isHidden(filepath.Base(base))
		}
		return places, ok && !slices.ContainsFunc(places, func(at Place) bool { return checkImportPath(at.Path) != nil })
	}
	return nil, false
}

func (m mainModule) placeOf(dir string) Place {
	rest := strings.Trim(filepath.ToSlash(dir[len(m.dir):]), "/")
	return Place{Path: strings.TrimSuffix(m.path+"/"+rest, "/"), Dir: dir, Module: m.path}
}

// walk appends the folders that "dir/..." covers.
func (f *finder) walk(places []Place, main mainModule, dir string) []Place {
	places = f.appendPackage(places, main, dir)
	entries, _ := f.disk.List(dir) // as for the go command, what cannot be read holds no package
	for _, e := range entries {
		switch sub := filepath.Join(dir, e.Name()); {
		case !e.IsDir() || isHidden(e.Name()) || main.ignores(sub) || f.disk.hasGoMod(sub):
		case e.Name() == "vendor": // a wildcard matches such a folder, and nothing in it
			places = f.appendPackage(places, main, sub)
		default:
			places = f.walk(places, main, sub)
		}
	}
	return places
}

func (f *finder) appendPackage(places []Place, main mainModule, dir string) []Place {
	if !f.disk.hasGoFiles(dir) {
		return places
	}
	at := main.placeOf(dir)
	at.Optional = true
	return append(places, at)
}

// ignores reports whether an ignore line of m's go.mod hides dir from wildcards.
// One that starts with "./" names a folder from the top, and any other at any depth.
func (m mainModule) ignores(dir string) bool {
	if len(m.ignored) == 0 {
		return false
	}
	slashed := func(path string) string { return "/" + strings.Trim(filepath.ToSlash(path), "/") + "/" }
	dir = slashed(dir[len(m.dir):])
	return slices.ContainsFunc(m.ignored, func(line *modfile.Ignore) bool {
		if path, fromTop := strings.CutPrefix(line.Path, "./"); fromTop {
			return strings.HasPrefix(dir, slashed(path))
		}
		return strings.Contains(dir, slashed(line.Path))
	})
}

// isHidden reports whether wildcards pass over a folder of this name.
func isHidden(name string) bool {
	return name == "testdata" || name[0] == '_' || name[0] == '.' && name != "." && name != ".."
}

func (f *finder) matchByGo(patterns []string) ([]Place, error) {
	f.disk.observer.Unknown()
	var places []Place
	for _, tags := range f.tool.tagSets(patterns) {
		listed, err := f.list("-find", tags, patterns)
		if err != nil {
			return nil, err
		}
		for _, l := range listed {
			at, err := f.placeOf(l)
			if err != nil {
				return nil, err
			}
			places = append(places, at)
		}
	}
	return places, nil
}

func (f *finder) find(path string) (Place, error) {
	if err := f.errs[path]; err != nil {
		return Place{}, err
	}
	if err := checkImportPath(path); err != nil {
		return Place{}, err
	}
	if !HasDomain(path) {
		if dir := filepath.Join(f.tool.Env.GOROOT, "src", path); f.disk.hasGoFiles(dir) {
			return Place{Path: path, Dir: dir}, nil
		}
	}
	if at, ok := f.modules.find(path); ok {
		return at, nil
	}
	at, err := f.findByGo(path)
	if err != nil || !f.disk.IsFixed(at.Dir) {
		f.disk.observer.Unknown()
	}
	f.errs[path] = err
	return at, err
}

// findByGo lists, the first time, all that the matched packages import, so that
// there is seldom a second.
func (f *finder) findByGo(path string) (Place, error) {
	if at, ok := f.memory.listed[path]; ok {
		return at, nil
	}
	if f.memory.listed == nil {
		f.memory.listed = map[string]Place{}
		listed, _ := f.list("-deps", f.tool.allTags(), f.patterns) // a failure shows again below
		for _, l := range listed {
			if l.Dir != "" && l.Error == nil {
				f.memory.listed[l.ImportPath] = l.place()
			}
		}
		return f.findByGo(path)
	}
	listed, err := f.list("-find", f.tool.allTags(), []string{path})
	if err != nil {
		return Place{}, err
	}
	if len(listed) != 1 {
		return Place{}, fmt.Errorf("there is no package %s", path)
	}
	at, err := f.placeOf(listed[0])
	if err == nil {
		f.memory.listed[path] = at
	}
	return at, err
}

// A listing is what "go list" says of one package.
type listing struct {
	ImportPath, Dir string
	Module          struct{ Path string }
	Error           *struct{ Err string }
}

func (l listing) place() Place { return Place{Path: l.ImportPath, Dir: l.Dir, Module: l.Module.Path} }

// placeOf passes over errors in a package's files, which may be in files that
// are ignored or in parts that are not needed.
func (f *finder) placeOf(l listing) (Place, error) {
	if l.Error != nil && (l.Dir == "" || !f.disk.hasGoFiles(l.Dir)) {
		return Place{}, errors.New(strings.TrimSpace(l.Error.Err))
	}
	return l.place(), nil
}

func (f *finder) list(mode string, tags, patterns []string) ([]listing, error) {
	args := []string{"list", "-e", mode, "-json=ImportPath,Dir,Module,Error", tagsFlag(tags), "--"}
	out, err := f.tool.run(append(args, patterns...)...)
	if err != nil {
		return nil, err
	}
	var listed []listing
	for dec := json.NewDecoder(bytes.NewReader(out)); dec.More(); {
		var l listing
		if err := dec.Decode(&l); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		listed = append(listed, l)
	}
	return listed, nil
}

// HasDomain reports whether an import path begins with a domain name, as none
// in the standard library does.
func HasDomain(path string) bool {
	first, _, _ := strings.Cut(path, "/")
	return strings.Contains(first, ".")
}

// checkImportPath refuses what the go command would take for a pattern, a file
// or a flag.
func checkImportPath(path string) error {
	switch path {
	case "all", "std", "cmd", "tool", "work", "C":
	default:
		if module.CheckImportPath(path) == nil && !strings.Contains(path, "...") {
			return nil
		}
	}
	return fmt.Errorf("%q is not an import path", path)
}
