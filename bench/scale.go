package main

import (
	"fmt"
	"os"
	"path/filepath"
)

var scaleSizes = [2]int{1_000, 10_000}

func (b *bench) scale() error {
	for _, style := range styles {
		var costs [2]cost
		var sizes [2]int64
		var everywhere cost
		for i, n := range scaleSizes {
			p, err := b.synthetic(n, style)
			if err != nil {
				return err
			}
			forget := func() error { return b.forget(p) }
			if costs[i], err = b.generate(depgenCommand, p, forget); err != nil {
				return err
			}
			if sizes[i], err = fileSize(p.output); err != nil {
				return err
			}
			if i == 0 {
				if everywhere, err = b.generate(depgenCommand, p, forget, "./..."); err != nil {
					return err
				}
			}
		}
		b.add(fmt.Sprintf("1000 components, %s: ./...", style), everywhere.String(), "one package "+costs[0].String(),
			ratio(everywhere.wall, costs[0].wall), "%s× as long", target{})
		name, want := fmt.Sprintf("10000 components, %s: ", style), target{atMost: 12}
		b.add(name+"first run", costs[1].String(), "1000: "+costs[0].String(), ratio(costs[1].wall, costs[0].wall), "%s×", want)
		if costs[0].peak > 0 {
			b.add(name+"peak memory", byteSize(costs[1].peak), "1000: "+byteSize(costs[0].peak), ratio(costs[1].peak, costs[0].peak), "%s×", want)
		}
		b.add(name+"output", byteSize(sizes[1]), "1000: "+byteSize(sizes[0]), ratio(sizes[1], sizes[0]), "%s×", want)
	}
	return nil
}

// compile times the compiler on the package that holds the output, and runs the
// program. It measures once: the first build, of the components, takes minutes.
func (b *bench) compile() error {
	depgen, err := b.build(depgenCommand)
	if err != nil {
		return err
	}
	for _, style := range styles {
		var costs [2]cost
		for i, n := range scaleSizes {
			p, err := b.synthetic(n, style)
			if err == nil {
				costs[i], err = compileOutput(depgen, p)
			}
			if err != nil {
				return err
			}
		}
		b.add(fmt.Sprintf("10000 components, %s: compiling the output", style), costs[1].String(), "1000: "+costs[0].String(),
			ratio(costs[1].wall, costs[0].wall), "%s×", target{})
	}
	return nil
}

func compileOutput(depgen string, p project) (cost, error) {
	if _, _, err := run(p.dir, []string{"DEPGEN_CACHE=off"}, depgen); err != nil {
		return cost{}, err
	}
	if _, _, err := run(p.dir, nil, "go", "run", "."); err != nil {
		return cost{}, err
	}
	if err := edit(filepath.Join(p.dir, "main.go")); err != nil {
		return cost{}, err
	}
	// This compiles the package and does not link it.
	_, c, err := run(p.dir, nil, "go", "list", "-export", ".")
	return c, err
}

func fileSize(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}
