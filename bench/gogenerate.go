package main

import (
	"fmt"
	"path/filepath"
	"strings"
)

// goGenerate times "go generate" on the service, with each generator as a tool
// of its module.
func (b *bench) goGenerate() error {
	p, err := b.serviceWithTools()
	if err != nil {
		return err
	}
	situations := []struct {
		name   string
		before func() error
	}{{unchanged, nil}, {componentEdited, p.leaf.editComponent}}

	// depgen goes first, since wire replaces the file that has depgen's directive.
	costs := map[string][]cost{}
	for _, tool := range []string{"depgen", "wire"} {
		for _, s := range situations {
			c, err := b.timeCommand(p.dir, s.before, "go", "generate", "-run", "go tool "+tool)
			if err != nil {
				return err
			}
			costs[tool] = append(costs[tool], c)
		}
		// go generate succeeds if no directive matches, so see that one does.
		if err := expectDirective(p.dir, "go tool "+tool); err != nil {
			return err
		}
	}
	for i, s := range situations {
		knot, wire := costs["depgen"][i], costs["wire"][i]
		b.add("`go generate`, service: "+s.name, knot.String(), "wire "+wire.String(), ratio(wire.wall, knot.wall), "%s× as fast", target{})
	}
	return nil
}

// serviceWithTools returns the service's injector, in a module that has both
// generators as tools and one //go:generate line for each.
func (b *bench) serviceWithTools() (project, error) {
	projects, err := b.realService("tools")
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
