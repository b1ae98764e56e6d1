package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// The figures at the larger size may be at most growth times those at the smaller.
const (
	smaller, larger = 1_000, 10_000
	growth          = 12
)

// atBothSizes measures each style at each size, and reports by style.
func atBothSizes[T any](b *bench, measure func(project) (T, error), report func(name string, small, large T)) error {
	var results [2][]T
	for i, n := range []int{smaller, larger} {
		projects, err := b.synthetic(n)
		if err != nil {
			return err
		}
		for _, p := range projects {
			result, err := measure(p)
			if err != nil {
				return err
			}
			results[i] = append(results[i], result)
		}
	}
	for i, style := range styles {
		report(fmt.Sprintf("%d components, %s: ", larger, style), results[0][i], results[1][i])
	}
	return nil
}

func (b *bench) scale() error {
	type outcome struct {
		cost
		size int64
	}
	return atBothSizes(b, func(p project) (o outcome, err error) {
		o.cost, err = b.generate(depgenCommand, p.dir, func() error { return b.forget(p.dir, p) })
		if err != nil {
			return o, err
		}
		o.size, err = fileSize(p.output())
		return o, err
	}, func(name string, small, large outcome) {
		at, want := fmt.Sprint(smaller, ": "), target{atMost: growth}
		b.add(name+firstRun, large.String(), at+small.String(), ratio(large.wall, small.wall), "%s×", want)
		if small.peak > 0 {
			b.add(name+"peak memory", byteSize(large.peak), at+byteSize(small.peak), ratio(large.peak, small.peak), "%s×", want)
		}
		b.add(name+"output", byteSize(large.size), at+byteSize(small.size), ratio(large.size, small.size), "%s×", want)
	})
}

// wildcard sets one run for every package of a module beside a run for each of
// the two that have wiring. They share what they load, so one run takes less.
func (b *bench) wildcard() error {
	projects, err := b.synthetic(smaller)
	if err != nil {
		return err
	}
	forget := func(dir string) func() error { return func() error { return b.forget(dir, projects...) } }
	root := filepath.Dir(projects[0].dir)
	var apart cost
	for _, p := range projects {
		c, err := b.generate(depgenCommand, p.dir, forget(p.dir))
		if err != nil {
			return err
		}
		apart.wall, apart.cpu = apart.wall+c.wall, apart.cpu+c.cpu
	}
	all, err := b.generate(depgenCommand, root, forget(root), "./...")
	if err == nil {
		b.add(fmt.Sprint(smaller, " components, both styles: `./...`"), all.String(), "a run each "+apart.String(),
			ratio(all.wall, apart.wall), "%s× as long", target{atMost: 1})
	}
	return err
}

// scaleCompile times the compiler on the package that holds the output, once.
func (b *bench) scaleCompile() error {
	return atBothSizes(b, func(p project) (cost, error) {
		compile, err := b.compiler(depgenCommand, p)
		if err != nil {
			return cost{}, err
		}
		return compile()
	}, func(name string, small, large cost) {
		b.add(name+"compiling it", large.String(), fmt.Sprint(smaller, ": ", small), ratio(large.cpu, small.cpu), "%s×", target{})
	})
}

func fileSize(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}
