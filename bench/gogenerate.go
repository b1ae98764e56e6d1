package main

import (
	"fmt"
	"path/filepath"
	"strings"
)

// goGenerate times "go generate" on the service, with each generator as a tool
// of its module.
func (b *bench) goGenerate() error {
	situations := []string{unchanged, componentEdited}
	var trials []trial
	for _, tool := range []string{"depgen", "wire"} {
		p, err := b.serviceWithTools("tool-" + tool)
		if err != nil {
			return err
		}
		// go generate succeeds if no directive matches, so see that one does.
		if err := expectDirective(p.dir, "go tool "+tool); err != nil {
			return err
		}
		args := []string{"generate", "-run", "go tool " + tool}
		trials = append(trials, b.command(p.dir, nil, "go", args...), b.command(p.dir, p.leaf.editComponent, "go", args...))
	}
	costs, err := b.inTurns(trials...)
	if err != nil {
		return err
	}
	for i, name := range situations {
		knot, wire := costs[i], costs[len(situations)+i]
		b.add("`go generate`, service: "+name, knot.String(), "wire "+wire.String(), ratio(wire.wall, knot.wall), "%s× as fast", target{})
	}
	return nil
}

// serviceWithTools returns the service's injector, in a module that has both
// generators as tools and one //go:generate line for each.
func (b *bench) serviceWithTools(folder string) (project, error) {
	projects, err := b.realService(folder)
	if err != nil {
		return project{}, err
	}
	checkout, err := filepath.Abs("..")
	if err != nil {
		return project{}, err
	}
	p := projects[0]
	for _, args := range [][]string{
		{"mod", "edit", "-require", knotModule + "@v0.0.0", "-replace", knotModule + "=" + checkout},
		{"mod", "edit", "-tool", depgenCommand, "-tool", wireCommand},
		{"mod", "tidy"},
		{"tool", "depgen"}, // its output has its own directive
	} {
		if _, _, err := run(p.dir, []string{"DEPGEN_CACHE=off"}, "go", args...); err != nil {
			return project{}, err
		}
	}
	return p, writeFiles(p.dir, map[string]string{"generate.go": "package main\n\n//go:generate go tool wire\n"})
}

// expectDirective checks that go generate finds the command in dir exactly once.
func expectDirective(dir, command string) error {
	out, _, err := run(dir, nil, "go", "generate", "-n", "-run", command)
	if err == nil && strings.TrimSpace(out) != command {
		return fmt.Errorf("go generate runs %q, not %q", out, command)
	}
	return err
}
