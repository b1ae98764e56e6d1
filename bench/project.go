package main

import (
	"errors"
	"fmt"
	"go/format"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/knot/knot/bench/workload"
)

// A project is a module for a generator to work on.
type project struct {
	dir    string
	leaf   string // the file to edit
	output string
}

const goMod = `module example.com/load

go 1.26.0

require (
	github.com/google/wire v0.7.0
	github.com/knot/knot v0.0.0
)

replace github.com/knot/knot => %q
`

func (b *bench) synthetic(n int, style workload.Style) (project, error) {
	name, output := "env", "dep_gen.go"
	if style == workload.Injector {
		name, output = "injector", "wire_gen.go"
	}
	dir := filepath.Join(b.work, fmt.Sprint(name, n))
	checkout, err := filepath.Abs("..")
	if err != nil {
		return project{}, err
	}
	sums, err := os.ReadFile("go.sum")
	if err != nil {
		return project{}, err
	}
	files := workload.Module(n, style)
	files["go.mod"], files["go.sum"] = fmt.Sprintf(goMod, checkout), string(sums)
	return project{dir, filepath.Join(dir, workload.Leaf), filepath.Join(dir, output)}, writeFiles(dir, files)
}

// realService copies the service that the tests against wire use.
func (b *bench) realService() (project, error) {
	dir := filepath.Join(b.work, "service")
	if err := os.RemoveAll(dir); err != nil {
		return project{}, err
	}
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("..", "test", "wire", "testdata", "service"))); err != nil {
		return project{}, err
	}
	_, _, err := run(dir, nil, "go", "mod", "download")
	return project{dir, filepath.Join(dir, "conf", "conf.go"), filepath.Join(dir, "wire_gen.go")}, err
}

// edit declares a constant that the file has never had.
func edit(path string) error {
	src, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, fmt.Appendf(src, "\nconst _ = %d\n", time.Now().UnixNano()), 0o666)
}

func (p project) removeOutput() error {
	if err := os.Remove(p.output); !errors.Is(err, fs.ErrNotExist) {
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
