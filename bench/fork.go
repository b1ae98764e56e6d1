package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
)

// forkCommand is a fork of wire that keeps the types of unchanged packages in a
// cache. It accepts the markers of google/wire.
const forkCommand = "github.com/goforj/wire/cmd/wire"

// fork sets depgen beside the fork after an edit to a component, each with its
// cache warm and on a copy of the service of its own.
func (b *bench) fork() error {
	commands := []string{depgenCommand, forkCommand}
	var projects []project
	var trials []trial
	for i, command := range commands {
		p, err := b.serviceWithoutCgo(fmt.Sprint("fork", i))
		if err != nil {
			return err
		}
		program, err := b.build(command)
		if err != nil {
			return err
		}
		projects, trials = append(projects, p), append(trials, b.command(p.dir, p.leaf.editComponent, program, "gen"))
	}
	costs, err := b.inTurns(trials...)
	if err != nil {
		return err
	}
	for i, command := range commands {
		if err := b.expectRegeneration(command, projects[i]); err != nil {
			return err
		}
	}
	knot, fork := costs[0], costs[1]
	b.add("`depgen`, service, wire injector: "+componentEdited, knot.String(), "goforj/wire "+fork.String(),
		ratio(fork.wall, knot.wall), "%s× as fast", target{atLeast: 4})
	return nil
}

// serviceWithoutCgo returns the service's injector, less the one component that the
// fork cannot wire: a type of a package that uses cgo.
func (b *bench) serviceWithoutCgo(folder string) (project, error) {
	projects, err := b.realService(folder)
	if err != nil {
		return project{}, err
	}
	p := projects[0]
	return p, replaceIn(filepath.Join(p.dir, "database", "database.go"),
		"wire.Value(&sqlite3.SQLiteDriver{}),", "",
		"driver *sqlite3.SQLiteDriver, ", "",
		`"service", driver`, `"service", &sqlite3.SQLiteDriver{}`)
}

// expectRegeneration checks that a generator with a warm cache notices an edit
// to the service's leaf. The timed edits cannot show it: they leave the output
// as it is.
func (b *bench) expectRegeneration(command string, p project) error {
	err := replaceIn(p.leaf.path,
		`wire.FieldsOf(new(*Bucket), "Region")`, "RegionOf",
		"type Region string", "type Region string\n\nfunc RegionOf(b *Bucket) Region { return b.Region }")
	if err != nil {
		return err
	}
	if _, err := b.generate(command, p.dir, nil); err != nil {
		return err
	}
	output, err := os.ReadFile(p.output())
	if err == nil && !bytes.Contains(output, []byte("conf.RegionOf(")) {
		return fmt.Errorf("%s did not notice a new provider", command)
	}
	return err
}
