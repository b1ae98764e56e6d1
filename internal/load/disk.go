package load

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A disk is the file system as the go command sees it, so through the overlay
// that GOFLAGS may name. It is safe for concurrent use.
type disk struct {
	overlay map[string]string // a file's stand-in; "" if the file counts as removed
	fixed   []string          // folders that nobody edits
}

func newDisk(t *toolchain) (*disk, error) {
	d := &disk{fixed: []string{filepath.Join(t.env.GOROOT, "src"), t.env.GOMODCACHE}}
	name := t.flag("overlay")
	if name == "" {
		return d, nil
	}
	data, err := d.read(t.abs(name))
	if err != nil {
		return nil, err
	}
	var overlay struct{ Replace map[string]string }
	if err := json.Unmarshal(data, &overlay); err != nil {
		return nil, fmt.Errorf("overlay %s: %w", name, err)
	}
	d.overlay = map[string]string{}
	for from, to := range overlay.Replace {
		if to != "" {
			to = t.abs(to)
		}
		d.overlay[t.abs(from)] = to
	}
	return d, nil
}

// isFixed reports whether path is in the standard library or the module cache.
func (d *disk) isFixed(path string) bool {
	return slices.ContainsFunc(d.fixed, func(root string) bool { return within(root, path) })
}

func (d *disk) read(path string) ([]byte, error) {
	if to, ok := d.overlay[path]; ok {
		if to == "" {
			return nil, fs.ErrNotExist
		}
		path = to
	}
	return os.ReadFile(path)
}

// goFiles returns the names of the Go files in dir, sorted.
func (d *disk) goFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	var names []string
	for _, e := range entries {
		if !isGoFile(e.Name()) || e.IsDir() {
			continue
		}
		path := filepath.Join(dir, e.Name())
		if _, replaced := d.overlay[path]; replaced {
			continue
		}
		if !e.Type().IsRegular() {
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
				continue
			}
		}
		names = append(names, e.Name())
	}
	for from, to := range d.overlay {
		if name := filepath.Base(from); to != "" && filepath.Dir(from) == dir && isGoFile(name) {
			names, err = append(names, name), nil
		}
	}
	slices.Sort(names)
	return names, err
}

func isGoFile(name string) bool {
	return strings.HasSuffix(name, ".go") && name[0] != '_' && name[0] != '.'
}

// within reports whether path is root or lies beneath it.
func within(root, path string) bool {
	rest, ok := strings.CutPrefix(path, root)
	return ok && root != "" && (rest == "" || os.IsPathSeparator(rest[0]) || os.IsPathSeparator(root[len(root)-1]))
}
