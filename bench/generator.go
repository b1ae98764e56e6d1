package main

import (
	"errors"
	"fmt"
	"net/url"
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
	forWire  project   // a copy of the injector, since both would write its wire_gen.go
	want     speedups
	detailed bool // the injector is shown in every situation, even without -all
}

func (b *bench) service() error {
	projects, err := b.realService("service")
	if err != nil {
		return err
	}
	copies, err := b.realService("service-wire")
	if err != nil {
		return err
	}
	return b.besideWire(comparison{name: "service", projects: projects, forWire: copies[0], want: speedups{15, 40, 200}, detailed: true})
}

func (b *bench) large() error { return b.syntheticBesideWire(1000, speedups{8, 20, 120}) }

func (b *bench) small() error { return b.syntheticBesideWire(100, speedups{10, 25, 120}) }

func (b *bench) syntheticBesideWire(n int, want speedups) error {
	projects, err := b.synthetic(n)
	if err != nil {
		return err
	}
	copies, err := b.module(fmt.Sprint("load", n, "-wire"), workload.Module(n))
	if err != nil {
		return err
	}
	return b.besideWire(comparison{name: fmt.Sprint(n, " components"), projects: projects, forWire: copies[0], want: want})
}

// A situation is a project after something has happened to it.
type situation struct {
	project
	name   string
	before func() error // that makes it happen; may be nil
	want   float64
}

// situations returns the edit of a component for each project, and the other
// situations where they are to be shown.
func (b *bench) situations(c comparison) (list []situation) {
	for _, p := range c.projects {
		edited := situation{p, componentEdited, p.leaf.editComponent, c.want.edited}
		if detailed := b.all || c.detailed && p.style == workload.Injector; !detailed {
			list = append(list, edited)
			continue
		}
		list = append(list,
			situation{p, firstRun, func() error { return b.forget(p.dir, p) }, c.want.first},
			edited,
			situation{p, otherEdited, p.leaf.editOther, c.want.edited},
			situation{p, unchanged, nil, c.want.unchanged},
		)
	}
	return list
}

// besideWire measures wire on the injector, and depgen in each situation. wire has
// no cache, so one figure of its serves for all: that with nothing changed.
func (b *bench) besideWire(c comparison) error {
	wireProgram, err := b.build(wireCommand)
	if err != nil {
		return err
	}
	depgen, err := b.build(depgenCommand)
	if err != nil {
		return err
	}
	situations := b.situations(c)
	trials := []trial{b.command(c.forWire.dir, nil, wireProgram, "gen")}
	for _, s := range situations {
		trials = append(trials, b.command(s.dir, s.before, depgen, "gen"))
	}
	costs, err := b.inTurns(trials...)
	if err != nil {
		return err
	}
	wire, peaks := costs[0], map[string]int64{}
	for i, s := range situations {
		if _, err := os.Stat(s.output()); err != nil {
			return err
		}
		knot, name := costs[1+i], fmt.Sprintf("`depgen`, %s, %s: ", c.name, s.style)
		b.add(name+s.name, knot.String(), "wire "+wire.String(), ratio(wire.wall, knot.wall), "%s× as fast", target{atLeast: s.want})
		peak := max(peaks[s.dir], knot.peak)
		peaks[s.dir] = peak
		if isLast := s.name == unchanged; isLast && peak > 0 {
			b.add(name+"peak memory", byteSize(peak), "wire "+byteSize(wire.peak), 100*ratio(peak, wire.peak), "%s%%", target{atMost: 20})
		}
	}
	return nil
}

// cacheDir holds the caches of the generators that run in dir.
func (b *bench) cacheDir(dir string) string {
	return filepath.Join(b.work, "cache", url.QueryEscape(dir))
}

// forget makes the next run in dir a first run on the projects.
func (b *bench) forget(dir string, projects ...project) error {
	err := os.RemoveAll(b.cacheDir(dir))
	for _, p := range projects {
		err = errors.Join(err, p.removeOutput())
	}
	return err
}

// generate times a generator by itself in dir. before, if not nil, sets up each run.
func (b *bench) generate(command, dir string, before func() error, patterns ...string) (cost, error) {
	program, err := b.build(command)
	if err != nil {
		return cost{}, err
	}
	costs, err := b.inTurns(b.command(dir, before, program, append([]string{"gen"}, patterns...)...))
	if err != nil {
		return cost{}, err
	}
	return costs[0], nil
}

// command returns the trial of a command in dir, with the caches of the generators
// in the work folder. before, if not nil, sets up each run.
func (b *bench) command(dir string, before func() error, program string, args ...string) trial {
	caches := []string{"DEPGEN_CACHE=" + filepath.Join(b.cacheDir(dir), "depgen"), "WIRE_CACHE_DIR=" + filepath.Join(b.cacheDir(dir), "goforj")}
	return func() (cost, error) {
		if before != nil {
			if err := before(); err != nil {
				return cost{}, err
			}
		}
		_, c, err := run(dir, caches, program, args...)
		return c, err
	}
}
