package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/knot/knot/bench/workload"
)

// compile sets the compiler's work on an environment beside that on the injector
// that wire writes for the same provider sets.
func (b *bench) compile() error {
	const components = 300
	projects, err := b.module("layered", workload.Layered(components))
	if err != nil {
		return err
	}
	var trials []trial
	for i, command := range []string{wireCommand, depgenCommand} {
		compile, err := b.compiler(command, projects[i])
		if err != nil {
			return err
		}
		trials = append(trials, compile)
	}
	costs, err := b.inTurns(trials...)
	if err != nil {
		return err
	}
	wire, knot := costs[0].cpu, costs[1].cpu
	b.add(fmt.Sprintf("compiling the wiring of %d components and %d interfaces", components, components/workload.PerInterface),
		"CPU "+duration(knot), "wire CPU "+duration(wire), ratio(knot, wire), "%s× as long", target{atMost: 2})
	return nil
}

// compiler generates p's wiring with a command, and sees that the program runs.
// It returns the trial that compiles p's package and nothing else.
func (b *bench) compiler(command string, p project) (trial, error) {
	generator, err := b.build(command)
	if err != nil {
		return nil, err
	}
	if _, _, err := run(p.dir, []string{"DEPGEN_CACHE=off"}, generator); err != nil {
		return nil, err
	}
	// With -trimpath the build cache serves the components in any work folder.
	if _, _, err := run(p.dir, nil, "go", "run", "-trimpath", "."); err != nil {
		return nil, err
	}
	imports, _, err := run(p.dir, nil, "go", "list", "-trimpath", "-export", "-deps",
		"-f", "{{if .Export}}packagefile {{.ImportPath}}={{.Export}}{{end}}")
	if err != nil {
		return nil, err
	}
	importcfg := filepath.Join(p.dir, "importcfg")
	if err := os.WriteFile(importcfg, []byte(imports), 0o666); err != nil {
		return nil, err
	}
	program, _, err := run(p.dir, nil, "go", "tool", "-n", "compile")
	if err != nil {
		return nil, err
	}
	return func() (cost, error) {
		_, c, err := run(p.dir, nil, strings.TrimSpace(program),
			"-p", "main", "-complete", "-importcfg", importcfg, "-o", "main.a", "main.go", p.output())
		return c, err
	}, nil
}
