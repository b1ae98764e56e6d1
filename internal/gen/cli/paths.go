package cli

import (
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
)

// paths makes file names relative to the current folder.
type paths struct {
	dir, root string // the current folder, and the top of its module
}

func newPaths() paths {
	dir, _ := os.Getwd() // without it, names stay absolute
	return paths{dir, moduleRoot(dir)}
}

// moduleRoot returns the folder of the nearest go.mod, or dir if there is none.
func moduleRoot(dir string) string {
	for d := dir; d != filepath.Dir(d); d = filepath.Dir(d) {
		if _, err := os.Stat(filepath.Join(d, "go.mod")); err == nil {
			return d
		}
	}
	return dir
}

// isModule reports whether path is that of the current module.
func isModule(path string) bool {
	src, _ := os.ReadFile(filepath.Join(newPaths().root, "go.mod"))
	return modfile.ModulePath(src) == path
}

// shorten rewrites the names in text of the files of the current module.
func (p paths) shorten(text string) string {
	const sep = string(filepath.Separator)
	for dir, up := p.dir, ""; len(dir) >= len(p.root) && dir != filepath.Dir(dir); dir, up = filepath.Dir(dir), up+".."+sep {
		text = replaceAtStart(text, dir+sep, up)
	}
	return text
}

// replaceAtStart replaces prefix where a file name can start.
func replaceAtStart(text, prefix, with string) string {
	var b strings.Builder
	for {
		before, after, found := strings.Cut(text, prefix)
		if b.WriteString(before); !found {
			return b.String()
		}
		if before == "" || strings.ContainsRune(" \t\n(", rune(before[len(before)-1])) {
			b.WriteString(with)
		} else {
			b.WriteString(prefix)
		}
		text = after
	}
}

// portable returns a name for file that says nothing about this machine, for
// output that people keep.
func (p paths) portable(file string) string {
	if short := p.shorten(file); short != file {
		return filepath.ToSlash(short)
	}
	slashed := filepath.ToSlash(file)
	if _, inCache, ok := strings.Cut(slashed, "/pkg/mod/"); ok {
		return inCache
	}
	root := moduleRoot(filepath.Dir(file))
	src, _ := os.ReadFile(filepath.Join(root, "go.mod"))
	module := modfile.ModulePath(src)
	if module == "std" {
		module = ""
	}
	return strings.TrimPrefix(module+strings.TrimPrefix(slashed, filepath.ToSlash(root)), "/")
}
