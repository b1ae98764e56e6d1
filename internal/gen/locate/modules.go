package locate

import (
	"go/version"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// modules is what go.mod, go.work and vendor/modules.txt settle by themselves.
// It may be incomplete, never wrong: the go command is asked about the rest.
type modules struct {
	disk     *Disk
	mains    []mainModule
	dirs     map[string]string // by module path; "" for one that only the go command can place
	vendor   string            // the vendor folder, if it is in use
	vendored map[string]string // the module of each vendored package
}

type mainModule struct {
	path, dir string
	ignored   []*modfile.Ignore
}

func readModules(t *toolchain, d *Disk) *modules {
	m := &modules{disk: d, dirs: map[string]string{}}
	switch {
	case t.Env.GOWORK != "":
		m.readWorkspace(t)
	case t.Env.GOMOD != "":
		m.readModule(t)
	}
	for _, main := range m.mains {
		m.dirs[main.path] = main.dir
	}
	return m
}

func (m *modules) readModule(t *toolchain) {
	root, name := filepath.Dir(t.Env.GOMOD), t.Env.GOMOD
	if other := t.flag("modfile"); other != "" {
		name = t.abs(other)
	}
	mod := m.addMain(root, name)
	if mod == nil || mod.Go == nil || m.readVendor(t, root, false, atLeast(mod.Go.Version, "1.14")) {
		return
	}
	// Since Go 1.17 go.mod names every module that provides a package, at its
	// selected version, or else the go command refuses to build.
	if !atLeast(mod.Go.Version, "1.17") || t.flag("mod") == "mod" {
		return
	}
	for _, r := range mod.Require {
		_, twice := m.dirs[r.Mod.Path]
		m.dirs[r.Mod.Path] = ""
		if !twice && !slices.ContainsFunc(mod.Exclude, func(e *modfile.Exclude) bool { return e.Mod == r.Mod }) {
			m.dirs[r.Mod.Path] = moduleDir(replaced(r.Mod, mod.Replace), root, t.Env.GOMODCACHE)
		}
	}
}

// readWorkspace leaves dependencies to the go command, unless they are
// vendored: their versions follow from the whole module graph.
func (m *modules) readWorkspace(t *toolchain) {
	root := filepath.Dir(t.Env.GOWORK)
	data, err := m.disk.Read(t.Env.GOWORK)
	if err != nil {
		return
	}
	work, err := modfile.ParseWork(t.Env.GOWORK, data, nil)
	if err != nil {
		return
	}
	m.watchReplacements(root, work.Replace)
	m.disk.Watch(t.Env.GOWORK + ".sum")
	for _, use := range work.Use {
		dir := resolve(root, use.Path)
		m.addMain(dir, filepath.Join(dir, "go.mod"))
	}
	m.readVendor(t, root, true, work.Go != nil && atLeast(work.Go.Version, "1.14"))
}

// addMain returns nil if the file cannot be read.
func (m *modules) addMain(dir, name string) *modfile.File {
	data, err := m.disk.Read(name)
	if err != nil {
		return nil
	}
	mod, err := modfile.Parse(name, data, nil)
	if err != nil || mod.Module == nil {
		m.disk.observer.Unknown()
		return nil
	}
	m.mains = append(m.mains, mainModule{path: mod.Module.Mod.Path, dir: dir, ignored: mod.Ignore})
	m.watchReplacements(dir, mod.Replace)
	m.disk.Watch(strings.TrimSuffix(name, ".mod") + ".sum")
	return mod
}

func (m *modules) watchReplacements(root string, replacements []*modfile.Replace) {
	for _, r := range replacements {
		if r.New.Version == "" {
			m.disk.Watch(filepath.Join(resolve(root, r.New.Path), "go.mod"))
		}
	}
}

// readVendor reports whether the build uses the vendor folder in root.
func (m *modules) readVendor(t *toolchain, root string, workspace, byDefault bool) bool {
	dir, mode := filepath.Join(root, "vendor"), t.flag("mod")
	if mode != "vendor" && (mode != "" || !byDefault) {
		return false
	}
	if _, err := m.disk.List(dir); err != nil && mode == "" {
		return false
	}
	data, _ := m.disk.Read(filepath.Join(dir, "modules.txt")) // without it, nothing is vendored
	if mode == "" && strings.HasPrefix(string(data), "## workspace") != workspace {
		return false
	}
	m.vendor, m.vendored = dir, map[string]string{}
	var current string
	for line := range strings.Lines(string(data)) {
		switch f := strings.Fields(line); {
		case len(f) > 1 && f[0] == "#":
			current = f[1]
		case len(f) == 1:
			m.vendored[f[0]] = current
		}
	}
	return true
}

// find reports false unless exactly one module provides the package.
func (m *modules) find(path string) (Place, bool) {
	var found []Place
	if mod, ok := m.vendored[path]; ok {
		if dir := resolve(m.vendor, path); m.disk.hasGoFiles(dir) {
			found = append(found, Place{Path: path, Dir: dir, Module: mod})
		}
	}
	for prefix := path; prefix != ""; prefix = prefix[:max(0, strings.LastIndexByte(prefix, '/'))] {
		root, ok := m.dirs[prefix]
		if !ok {
			continue
		}
		if root == "" {
			return Place{}, false
		}
		if _, err := m.disk.List(root); err != nil {
			return Place{}, false
		}
		if dir := filepath.Join(root, path[len(prefix):]); m.disk.hasGoFiles(dir) && m.reaches(root, dir) {
			found = append(found, Place{Path: path, Dir: dir, Module: prefix})
		}
	}
	if len(found) != 1 {
		return Place{}, false
	}
	return found[0], true
}

// reaches reports whether dir belongs to the module in root, and not to one
// that is nested in it.
func (m *modules) reaches(root, dir string) bool {
	if !within(root, dir) {
		return false
	}
	for ; len(dir) > len(root) && !m.disk.IsFixed(root); dir = filepath.Dir(dir) {
		if m.disk.hasGoMod(dir) {
			return false
		}
	}
	return true
}

// replaced applies replace directives. One for the very version wins.
func replaced(mod module.Version, replacements []*modfile.Replace) module.Version {
	result := mod
	for _, r := range replacements {
		if r.Old == mod {
			return r.New
		}
		if r.Old.Path == mod.Path && r.Old.Version == "" {
			result = r.New
		}
	}
	return result
}

// moduleDir returns where a module is, or "" if it is not downloaded. Listings
// are kept, so its folder must not be listed before the go command fills it.
func moduleDir(mod module.Version, root, cache string) string {
	if mod.Version == "" {
		return resolve(root, mod.Path)
	}
	path, err := module.EscapePath(mod.Path)
	if err != nil {
		return ""
	}
	v, err := module.EscapeVersion(mod.Version)
	if err != nil || cache == "" {
		return ""
	}
	dir := filepath.Join(cache, path+"@"+v)
	if _, err := os.Stat(dir); err != nil {
		return ""
	}
	// The go command keeps this marker for as long as it is unpacking.
	if _, err := os.Lstat(filepath.Join(cache, "cache", "download", path, "@v", v+".partial")); err == nil {
		return ""
	}
	return dir
}

func atLeast(have, want string) bool { return version.Compare("go"+have, "go"+want) >= 0 }

// Enclosing returns the nearest folder, from dir upwards, that has a file of this name.
func Enclosing(dir, name string) (string, bool) {
	for {
		if info, err := os.Stat(filepath.Join(dir, name)); err == nil && !info.IsDir() {
			return dir, true
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", false
		}
		dir = parent
	}
}

// NearestModule returns the go.mod file that dir is under, or nil.
func NearestModule(dir string) *modfile.File {
	root, ok := Enclosing(dir, "go.mod")
	if !ok {
		return nil
	}
	// The loader has reported any error.
	src, _ := os.ReadFile(filepath.Join(root, "go.mod"))
	mod, _ := modfile.Parse("go.mod", src, nil)
	return mod
}
