package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/knot/knot/bench/workload"
)

const (
	depgenCommand = "github.com/knot/knot/cmd/depgen"
	wireCommand   = "github.com/google/wire/cmd/wire"
)

var styles = []workload.Style{workload.Injector, workload.Environment}

// speedups holds how many times wire's speed is wanted in each situation.
type speedups struct{ first, edited, unchanged float64 }

func (b *bench) generator() error {
	for _, size := range []struct {
		n    int
		want speedups
	}{{100, speedups{10, 25, 120}}, {1000, speedups{8, 15, 120}}} {
		projects, err := b.synthetic(size.n)
		if err == nil {
			err = b.besideWire(fmt.Sprint(size.n, " components"), projects, size.want)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) service() error {
	projects, err := b.realService()
	if err != nil {
		return err
	}
	return b.besideWire("gRPC, gorm and S3", projects, speedups{15, 40, 200})
}

// besideWire measures wire on the first project, and depgen on each. wire has no
// cache, so one figure of its serves for all: that with nothing changed.
func (b *bench) besideWire(name string, projects []project, want speedups) error {
	wire, err := b.generate(wireCommand, projects[0].dir, nil)
	if err != nil {
		return err
	}
	for _, p := range projects {
		if err := b.compare(fmt.Sprintf("%s, %s", name, p.style), p, wire, want); err != nil {
			return err
		}
	}
	return nil
}

// compare measures depgen in each situation.
func (b *bench) compare(name string, p project, wire cost, want speedups) error {
	var peak int64
	for _, s := range []struct {
		name   string
		before func() error
		want   float64
	}{
		{"first run", func() error { return b.forget(p) }, want.first},
		{"leaf edited, wiring untouched", func() error { return addFunc(p.leaf.path, "") }, want.edited},
		{"leaf's component edited", func() error { return addFunc(p.leaf.path, "(*"+p.leaf.component+")") }, want.edited},
		{"nothing changed", nil, want.unchanged},
	} {
		c, err := b.generate(depgenCommand, p.dir, s.before)
		if err == nil {
			_, err = os.Stat(p.output())
		}
		if err != nil {
			return err
		}
		peak = max(peak, c.peak)
		b.add(name+": "+s.name, c.String(), "wire "+wire.String(), ratio(wire.wall, c.wall), "%s× as fast", target{atLeast: s.want})
	}
	if peak > 0 {
		b.add(name+": peak memory", byteSize(peak), "wire "+byteSize(wire.peak), 100*ratio(peak, wire.peak), "%s%%", target{atMost: 20})
	}
	return nil
}

func (b *bench) cacheDir() string { return filepath.Join(b.work, "cache") }

// forget makes the next run on the projects a first run.
func (b *bench) forget(projects ...project) error {
	err := os.RemoveAll(b.cacheDir())
	for _, p := range projects {
		err = errors.Join(err, p.removeOutput())
	}
	return err
}

// generate times a generator in dir. before, if not nil, sets up each run.
func (b *bench) generate(command, dir string, before func() error, patterns ...string) (cost, error) {
	program, err := b.build(command)
	if err != nil {
		return cost{}, err
	}
	return b.typical(func() (cost, error) {
		if before != nil {
			if err := before(); err != nil {
				return cost{}, err
			}
		}
		_, c, err := run(dir, []string{"DEPGEN_CACHE=" + b.cacheDir()}, program, append([]string{"gen"}, patterns...)...)
		return c, err
	})
}
