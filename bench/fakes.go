package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
)

const moqCommand = "github.com/matryer/moq"

// A faker is a tool that generates the fake of one interface, in a module of its own.
type faker struct {
	project
	program string
	args    []string
}

// fakes sets a fake that records its calls beside moq's.
func (b *bench) fakes() error {
	const label = "fake with recorded calls, "
	small, err := b.fakers("Authenticator")
	if err != nil {
		return err
	}
	usual, err := b.fakers("Users")
	if err != nil {
		return err
	}
	if err := b.compareLines(label+"1 method: size", small, target{}); err != nil {
		return err
	}
	if err := b.compareLines(label+"10 methods: size", usual, target{atMost: 0.5}); err != nil {
		return err
	}

	var trials []trial
	for _, f := range usual {
		forget := func() error { return b.forget(f.dir, f.project) }
		renameMethod := func() error { return replaceIn(filepath.Join(f.dir, "store.go"), "Count", "CountAll") }
		trials = append(trials, b.command(f.dir, forget, f.program, f.args...), b.command(f.dir, renameMethod, f.program, f.args...))
	}
	costs, err := b.inTurns(trials...)
	if err != nil {
		return err
	}
	situations := []string{firstRun, "after renaming a method"}
	for i, name := range situations {
		knot, moq := costs[i], costs[len(situations)+i]
		b.add(label+"10 methods: "+name, knot.String(), "moq "+moq.String(), ratio(moq.wall, knot.wall), "%s× as fast", target{atLeast: 5})
	}
	return nil
}

// fakers returns depgen and moq, each set up to fake an interface of testdata/fakes.
func (b *bench) fakers(iface string) ([]faker, error) {
	src, err := os.ReadFile("testdata/fakes/store.go")
	if err != nil {
		return nil, err
	}
	var fakers []faker
	for _, tool := range []struct {
		command string
		args    []string
	}{
		{depgenCommand, []string{"gen"}},
		{moqCommand, []string{"-rm", "-out", "dep_gen.go", ".", iface}},
	} {
		f := faker{project: project{dir: filepath.Join(b.work, "fakes", iface, filepath.Base(tool.command))}, args: tool.args}
		f.program, err = b.build(tool.command)
		if err != nil {
			return nil, err
		}
		err = writeFiles(f.dir, map[string]string{
			"go.mod":   "module example.com/store\n\ngo 1.26.0\n",
			"store.go": string(src),
			"fakes.go": "package store\n\n//dep:fake " + iface + " with=calls\n",
		})
		if err != nil {
			return nil, err
		}
		fakers = append(fakers, f)
	}
	return fakers, nil
}

// compareLines adds a row for the lengths of the two generated files, which must compile.
func (b *bench) compareLines(work string, fakers []faker, want target) error {
	var lines []int64
	for _, f := range fakers {
		if _, err := b.command(f.dir, nil, f.program, f.args...)(); err != nil {
			return err
		}
		if _, _, err := run(f.dir, nil, "go", "build", "."); err != nil {
			return err
		}
		src, err := os.ReadFile(f.output())
		if err != nil {
			return err
		}
		lines = append(lines, int64(bytes.Count(src, []byte("\n"))))
	}
	knot, moq := lines[0], lines[1]
	b.add(work, fmt.Sprint(knot, " lines"), fmt.Sprint("moq ", moq, " lines"), ratio(knot, moq), "%s× the lines", want)
	return nil
}
