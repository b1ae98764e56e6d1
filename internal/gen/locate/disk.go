package locate

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// A Disk is the file system as the go command sees it, so through the overlay
// that GOFLAGS may name, and with an editor's buffers on top. It tells the Observer
// of all that it looks at, and is safe for concurrent use.
type Disk struct {
	observer Observer
	overlay  map[string]string // a file's stand-in; "" if the file counts as removed
	buffers  map[string][]byte // see Config; they win over the overlay
	fixed    [2]string         // folders that nobody edits
	listings sync.Map          // folder to func() ([]fs.DirEntry, error)
}

func newDisk(t *toolchain, observer Observer, buffers map[string][]byte) (*Disk, error) {
	d := &Disk{observer: observer, buffers: buffers, fixed: [2]string{filepath.Join(t.Env.GOROOT, "src"), t.Env.GOMODCACHE}}
	d.Watch(filepath.Join(t.Env.GOROOT, "VERSION"))
	d.Watch(filepath.Join(t.Env.GOROOT, "go.env"))
	name := t.flag("overlay")
	if name == "" {
		return d, nil
	}
	d.observer.Unknown() // outputs are compared with the files beneath it
	data, err := d.Read(t.abs(name))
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

// IsFixed reports whether path is in the standard library or the module cache.
func (d *Disk) IsFixed(path string) bool {
	return within(d.fixed[0], path) || within(d.fixed[1], path)
}

// Read returns the content of a file.
func (d *Disk) Read(path string) ([]byte, error) {
	if text, ok := d.buffers[path]; ok {
		d.observer.Unknown()
		return text, nil
	}
	if to, ok := d.overlay[path]; ok {
		if to == "" {
			return nil, fs.ErrNotExist
		}
		path = to
	}
	content, info, err := readFile(path)
	if d.IsFixed(path) {
		d.observer.Fixed(path, info, err)
	} else {
		d.observer.File(path, content, err)
	}
	return content, err
}

// readFile is os.ReadFile in half the system calls: without O_NONBLOCK, package
// os sets and clears that flag on each file, to see whether it can be polled.
func readFile(path string) ([]byte, fs.FileInfo, error) {
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = f.Close() }() // nothing was written
	info, err := f.Stat()
	if err != nil {
		return nil, nil, err
	}
	content := make([]byte, info.Size())
	if _, err := io.ReadFull(f, content); err != nil {
		return nil, nil, fmt.Errorf("read %s: %w", path, err)
	}
	return content, info, nil
}

// Watch tells the Observer of a file that is read elsewhere, as by the go
// command.
func (d *Disk) Watch(path string) {
	if d.observer != (unobserved{}) {
		_, _ = d.Read(path) // the observer gets the outcome
	}
}

// List lists a folder once, however often it is asked to. Overlay and buffers play no
// part, and callers must not change the result.
func (d *Disk) List(dir string) ([]fs.DirEntry, error) {
	once, ok := d.listings.Load(dir)
	if !ok {
		once, _ = d.listings.LoadOrStore(dir, sync.OnceValues(func() ([]fs.DirEntry, error) {
			if d.IsFixed(dir) {
				info, err := os.Stat(dir)
				d.observer.Fixed(dir, info, err)
				return os.ReadDir(dir)
			}
			entries, err := os.ReadDir(dir)
			d.observer.Dir(dir, entries, err)
			return entries, err
		}))
	}
	return once.(func() ([]fs.DirEntry, error))()
}

// GoFiles returns the names of the Go files in dir, sorted.
func (d *Disk) GoFiles(dir string) ([]string, error) {
	entries, err := d.List(dir)
	var names []string
	for _, e := range entries {
		if d.isSource(dir, e) {
			names = append(names, e.Name())
		}
	}
	for from, to := range d.overlay {
		if name := filepath.Base(from); filepath.Dir(from) == dir && IsGoFile(name) {
			names = slices.DeleteFunc(names, func(n string) bool { return n == name })
			if to != "" {
				names, err = append(names, name), nil
			}
		}
	}
	for path := range d.buffers {
		if name := filepath.Base(path); filepath.Dir(path) == dir && IsGoFile(name) {
			names, err = append(names, name), nil
		}
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

func (d *Disk) hasGoFiles(dir string) bool {
	names, _ := d.GoFiles(dir) // a folder that cannot be listed has none
	return len(names) > 0
}

func (d *Disk) hasGoMod(dir string) bool {
	entries, _ := d.List(dir) // likewise
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.Name() == "go.mod" && !e.IsDir() })
}

// isSource reports whether e is a Go file, or a link to one.
func (d *Disk) isSource(dir string, e fs.DirEntry) bool {
	if !IsGoFile(e.Name()) || e.IsDir() {
		return false
	}
	if e.Type().IsRegular() {
		return true
	}
	path := filepath.Join(dir, e.Name())
	info, err := os.Stat(path)
	switch {
	case err == nil && info.Mode().IsRegular():
		return true
	case errors.Is(err, fs.ErrNotExist):
		d.observer.File(path, nil, err)
	default:
		d.observer.Unknown()
	}
	return false
}

// IsGoFile reports whether the go command takes a file of this base name for Go
// source.
func IsGoFile(name string) bool {
	return strings.HasSuffix(name, ".go") && name[0] != '_' && name[0] != '.'
}

// within reports whether path is root or lies beneath it.
func within(root, path string) bool {
	rest, ok := strings.CutPrefix(path, root)
	return ok && root != "" && (rest == "" || os.IsPathSeparator(rest[0]) || os.IsPathSeparator(root[len(root)-1]))
}

// resolve returns path, which may be relative to dir, in absolute form.
func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}
