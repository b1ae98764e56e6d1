package main

import (
	"errors"
	"fmt"
	"go/format"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/knot/knot/bench/workload"
)

// A project is a main package for a generator to work on.
type project struct {
	dir   string
	style workload.Style
	leaf  leaf
}

// A leaf is a file to edit, and a type of its that the wiring uses.
type leaf struct{ path, component string }

// editComponent gives the component a new method.
func (l leaf) editComponent() error { return addFunc(l.path, "(*"+l.component+")") }

// editOther adds a function that nothing wires.
func (l leaf) editOther() error { return addFunc(l.path, "") }

func (p project) output() string {
	if p.style == workload.Injector {
		return filepath.Join(p.dir, "wire_gen.go")
	}
	return filepath.Join(p.dir, "dep_gen.go")
}

const goMod = `module example.com/load

go 1.26.0

require (
	github.com/google/wire v0.7.0
	github.com/knot/knot v0.0.0
)

replace github.com/knot/knot => %q
`

// synthetic writes a module of n components, and returns its projects in the
// order of styles.
func (b *bench) synthetic(n int) ([]project, error) {
	return b.module(fmt.Sprint("load", n), workload.Module(n))
}

// module writes the files of a workload to a folder, and returns its projects in
// the order of styles.
func (b *bench) module(folder string, files map[string]string) ([]project, error) {
	dir := filepath.Join(b.work, folder)
	checkout, err := filepath.Abs("..")
	if err != nil {
		return nil, err
	}
	sums, err := os.ReadFile("go.sum")
	if err != nil {
		return nil, err
	}
	files["go.mod"], files["go.sum"] = fmt.Sprintf(goMod, checkout), string(sums)
	var projects []project
	for _, style := range styles {
		projects = append(projects, project{filepath.Join(dir, style.Dir()), style, leaf{filepath.Join(dir, workload.Leaf), "C0"}})
	}
	return projects, writeFiles(dir, files)
}

// realService copies the service that the tests against wire use to a folder,
// adds the equivalent environment, and returns the projects in the order of styles.
func (b *bench) realService(folder string) ([]project, error) {
	dir := filepath.Join(b.work, folder)
	if err := os.RemoveAll(dir); err != nil {
		return nil, err
	}
	for _, from := range []string{"../test/wire/testdata/service", "testdata/service"} {
		if err := os.CopyFS(dir, os.DirFS(from)); err != nil {
			return nil, err
		}
	}
	_, _, err := run(dir, nil, "go", "mod", "download")
	conf := leaf{filepath.Join(dir, "conf", "conf.go"), "Config"}
	return []project{{dir, workload.Injector, conf}, {filepath.Join(dir, "environment"), workload.Environment, conf}}, err
}

// addFunc declares a function that the file has never had. With a receiver it
// is a method.
func addFunc(path, receiver string) error {
	src, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, fmt.Appendf(src, "\nfunc %s F%d() {}\n", receiver, time.Now().UnixNano()), 0o666)
}

// replaceIn edits a file by pairs of old and new text. Each old one must be there.
func replaceIn(path string, pairs ...string) error {
	src, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text := string(src)
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			return fmt.Errorf("%s does not contain %q", path, pair[0])
		}
		text = strings.Replace(text, pair[0], pair[1], 1)
	}
	return os.WriteFile(path, []byte(text), 0o666)
}

func (p project) removeOutput() error {
	if err := os.Remove(p.output()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func writeFiles(dir string, files map[string]string) error {
	for name, text := range files {
		path, content := filepath.Join(dir, name), []byte(text)
		err := os.MkdirAll(filepath.Dir(path), 0o777)
		if err == nil && filepath.Ext(name) == ".go" {
			content, err = format.Source(content)
		}
		if err == nil {
			err = os.WriteFile(path, content, 0o666)
		}
		if err != nil {
			return fmt.Errorf("write %s: %w", name, err)
		}
	}
	return nil
}
