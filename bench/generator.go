package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/knot/knot/bench/workload"
)

const (
	knotModule    = "github.com/knot/knot"
	depgenCommand = knotModule + "/cmd/depgen"
	wireCommand   = "github.com/google/wire/cmd/wire"
)

var styles = []workload.Style{workload.Injector, workload.Environment}

// The labels of what happens before a run of a generator.
const (
	firstRun        = "first run"
	componentEdited = "after editing a component"
	otherEdited     = "after editing other code"
	unchanged       = "nothing changed"
)

// speedups holds how many times wire's speed is wanted in each situation.
type speedups struct{ first, edited, unchanged float64 }

// A comparison is one module on which depgen is set beside wire.
type comparison struct {
	name     string
	projects []project // in the order of styles
	want     speedups
	detailed bool // the injector is shown in every situation, even without -all
}

func (b *bench) service() error {
	projects, err := b.realService("service")
	if err != nil {
		return err
	}
	return b.besideWire(comparison{name: "service", projects: projects, want: speedups{15, 40, 200}, detailed: true})
}

func (b *bench) large() error { return b.syntheticBesideWire(1000, speedups{8, 20, 120}) }

func (b *bench) small() error { return b.syntheticBesideWire(100, speedups{10, 25, 120}) }

func (b *bench) syntheticBesideWire(n int, want speedups) error {
	projects, err := b.synthetic(n)
	if err != nil {
		return err
	}
	return b.besideWire(comparison{name: fmt.Sprint(n, " components"), projects: projects, want: want})
}

// besideWire measures wire on the injector, and depgen on each project. wire has
// no cache, so one figure of its serves for all: that with nothing changed.
func (b *bench) besideWire(c comparison) error {
	wire, err := b.generate(wireCommand, c.projects[0].dir, nil)
	if err != nil {
		return err
	}
	for _, p := range c.projects {
		if err := b.compare(c, p, wire); err != nil {
			return err
		}
	}
	return nil
}

// compare measures depgen on p after an edit to a component, and in the other
// situations if they are to be shown.
func (b *bench) compare(c comparison, p project, wire cost) error {
	name := fmt.Sprintf("`depgen`, %s, %s: ", c.name, p.style)
	detailed := b.all || c.detailed && p.style == workload.Injector
	var peak int64
	for _, s := range []struct {
		name   string
		before func() error
		want   float64
	}{
		{firstRun, func() error { return b.forget(p) }, c.want.first},
		{componentEdited, p.leaf.editComponent, c.want.edited},
		{otherEdited, p.leaf.editOther, c.want.edited},
		{unchanged, nil, c.want.unchanged},
	} {
		if !detailed && s.name != componentEdited {
			continue
		}
		knot, err := b.generate(depgenCommand, p.dir, s.before)
		if err == nil {
			_, err = os.Stat(p.output())
		}
		if err != nil {
			return err
		}
		peak = max(peak, knot.peak)
		b.add(name+s.name, knot.String(), "wire "+wire.String(), ratio(wire.wall, knot.wall), "%s× as fast", target{atLeast: s.want})
	}
	if detailed && peak > 0 {
		b.add(name+"peak memory", byteSize(peak), "wire "+byteSize(wire.peak), 100*ratio(peak, wire.peak), "%s%%", target{atMost: 20})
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
	return b.timeCommand(dir, before, program, append([]string{"gen"}, patterns...)...)
}

// timeCommand times a command in dir, with the caches of the generators in the
// work folder. before, if not nil, sets up each run.
func (b *bench) timeCommand(dir string, before func() error, program string, args ...string) (cost, error) {
	caches := []string{"DEPGEN_CACHE=" + filepath.Join(b.cacheDir(), "depgen"), "WIRE_CACHE_DIR=" + filepath.Join(b.cacheDir(), "goforj")}
	return b.typical(func() (cost, error) {
		if before != nil {
			if err := before(); err != nil {
				return cost{}, err
			}
		}
		_, c, err := run(dir, caches, program, args...)
		return c, err
	})
}
