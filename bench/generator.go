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
		var wire cost
		for _, style := range styles {
			p, err := b.synthetic(size.n, style)
			if err == nil && style == workload.Injector {
				wire, err = b.generate(wireCommand, p, nil)
			}
			if err == nil {
				err = b.compare(fmt.Sprintf("%d components, %s", size.n, style), p, wire, size.want)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *bench) service() error {
	p, err := b.realService()
	if err != nil {
		return err
	}
	wire, err := b.generate(wireCommand, p, nil)
	if err != nil {
		return err
	}
	return b.compare("gRPC, gorm and S3, injector", p, wire, speedups{15, 40, 200})
}

// compare measures depgen in each situation. wire has no cache, so one figure
// of its serves for all: that with nothing changed, which is its best.
func (b *bench) compare(name string, p project, wire cost, want speedups) error {
	var peak int64
	for _, s := range []struct {
		name   string
		before func() error
		want   float64
	}{
		{"first run", func() error { return b.forget(p) }, want.first},
		{"leaf edited", func() error { return edit(p.leaf) }, want.edited},
		{"nothing changed", nil, want.unchanged},
	} {
		c, err := b.generate(depgenCommand, p, s.before)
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

// forget makes the next run a first run.
func (b *bench) forget(p project) error {
	return errors.Join(os.RemoveAll(b.cacheDir()), p.removeOutput())
}

// generate times a generator on p. before, if not nil, sets up each run.
func (b *bench) generate(command string, p project, before func() error, patterns ...string) (cost, error) {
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
		_, c, err := run(p.dir, []string{"DEPGEN_CACHE=" + b.cacheDir()}, program, append([]string{"gen"}, patterns...)...)
		if err == nil {
			_, err = os.Stat(p.output)
		}
		return c, err
	})
}
