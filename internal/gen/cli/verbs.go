package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/locate"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/gen/show"
	"github.com/knot/knot/internal/gen/vet"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
)

// verbs returns the verbs. The first is the default.
func verbs() []verb {
	generating := []string{"tags", "header_file", "output_file_prefix"}
	return []verb{{
		name: "gen", args: "[packages]", flags: generating, run: cached((*command).gen),
		summary: "write dep_gen.go, and wire_gen.go for google/wire injectors",
		detail: `A file is replaced atomically, only when its content changes, and only if depgen
or wire generated it. One whose directives are gone is removed. After an error
in a package, its files stay as they were.`,
	}, {
		name: "check", args: "[packages]", flags: generating, run: cached((*command).check),
		summary: "report errors and warnings, and write nothing",
		detail:  "It does not look at generated files; diff does.",
	}, {
		name: "diff", args: "[packages]", flags: generating, run: cached((*command).diff),
		summary: "print what gen would change",
		detail:  "It exits 0 if nothing would change, 1 if something would, and 2 on an error.\nRun it in CI.",
	}, {
		name: "show", args: "[packages]", flags: []string{"tags", "all"}, run: (*command).show,
		summary: "list environments, provider sets and injectors with what they need and give",
		detail:  "It also lists the providers that nothing needs, and the components that global\nadvice cannot reach. A long listing is cut down unless -all is given.",
	}, {
		name: "graph", args: "[packages]", flags: []string{"tags", "format"}, run: (*command).graph,
		summary: "draw environments and injectors",
		detail: `The html format is one page to search and explore, which needs no network:

	depgen graph -format html > graph.html`,
	}, {
		name: "why", args: "TYPE_OR_FIELD [packages]", flags: []string{"tags", "all"}, run: (*command).why,
		summary: "say who provides a component, and what needs it",
		detail:  "A long answer is cut down unless -all is given. For example:\n\n\tdepgen why DB\n\tdepgen why -all '*sql.DB' ./...",
	}, {
		name: "vet", args: "[packages]", flags: []string{"tags"}, run: (*command).vet,
		summary: "check that wiring is up to date, and that lookups, options and advice fit it",
		detail: `It reports generated wiring that no longer builds what the source says, a dep.Get,
dep.Named, env.Replace, env.Only, env.At or env.Advise that cannot succeed, an
advice.Wrap with no proxy, a dep.Local or advice.Lease of a type that is not
local, and a discarded context or Lifecycle. It is silent where it cannot know.
It also warns of what the bodies of constructors show, such as a value that is
closed twice. The packages must compile, so generate first.`,
	}, {
		name: "version", run: (*command).version,
		summary: "print the version",
	}}
}

func (c *command) config() pipeline.Config {
	cfg := pipeline.Config{Load: load.Config{Tags: locate.SplitTags(c.tags), Full: os.Getenv("DEPGEN_LOADER") == "full"}}
	cfg.Wire.Prefix, cfg.Wire.Tags = c.prefix, c.tags
	cfg.AllSets = c.verb.name == "check" || c.verb.name == "show"
	if c.verb.name == "gen" {
		cfg.WillOpen = generateWillOpen
	}
	return cfg
}

// generateWillOpen reports whether depgen runs under a go generate that may have yet
// to open the file at path. That command lists every file before it runs anything,
// and goes through a package's files by name, tests last.
func generateWillOpen(path string) bool {
	current := os.Getenv("GOFILE")
	if current == "" {
		return false
	}
	here, err := filepath.Abs(".")
	name := filepath.Base(path)
	return err != nil || filepath.Dir(path) != here || name > current || strings.HasSuffix(name, "_test.go") && name != current
}

// generate runs the pipeline and reports its problems. It returns the folders
// that had at most warnings, and whether that is all of them.
func (c *command) generate(patterns []string) (sound []*pipeline.Folder, ok bool) {
	cfg := c.config()
	if c.headerFile != "" {
		var err error
		if cfg.Wire.Header, err = os.ReadFile(c.headerFile); err != nil {
			return nil, !c.report(fmt.Errorf("-header_file: %w", err))
		}
	}
	if c.cache != nil {
		cfg.Load.Observer = c.cache
	}
	prepareHeap()
	folders, err := pipeline.Run(c.ctx, cfg, patterns)
	if c.report(err) {
		return nil, false
	}
	c.watchOutputs(folders)
	var problems diag.Problems
	for _, folder := range folders {
		problems = append(problems, folder.Problems...)
	}
	sound = slices.DeleteFunc(folders, func(f *pipeline.Folder) bool { return f.Problems.Failed() })
	return sound, !c.report(problems.Sorted().Err())
}

func exitCode(ok bool) int {
	if ok {
		return exitOK
	}
	return exitFailure
}

func (c *command) gen() int {
	folders, ok := c.generate(c.args)
	for _, folder := range folders {
		changes, err := output.Write(folder.Files, pipeline.Ours)
		c.wrote(changes)
		ok = !c.report(err) && ok
	}
	return exitCode(ok)
}

func (c *command) check() int {
	_, ok := c.generate(c.args)
	return exitCode(ok)
}

func (c *command) diff() int {
	const same, different, trouble = 0, 1, 2
	folders, ok := c.generate(c.args)
	code := same
	for _, folder := range folders {
		changes, err := output.Changes(folder.Files, pipeline.Ours)
		ok = !c.report(err) && ok
		for _, change := range changes {
			ok, code = c.print(change.Diff(c.paths.portable(change.Path))) && ok, different
		}
	}
	if !ok {
		return trouble
	}
	return code
}

// print writes to standard output, and reports whether it could.
func (c *command) print(text string) bool {
	_, err := fmt.Fprint(c.stdout, text)
	return !c.report(err)
}

func (c *command) show() int {
	folders, ok := c.generate(c.args)
	var items []show.Item
	for _, folder := range folders {
		items = append(items, folder.Items()...)
	}
	return exitCode(c.print(c.paths.shorten(show.Text(items, c.all))) && ok)
}

// diagrams returns nil after reporting why there is nothing to draw.
func (c *command) diagrams(patterns []string) []diagram.Graph {
	folders, ok := c.generate(patterns)
	if !ok {
		return nil
	}
	var graphs []diagram.Graph
	for _, folder := range folders {
		graphs = append(graphs, folder.Diagrams(c.verb.name == "why")...)
	}
	for i := range graphs {
		graphs[i].RenameFiles(c.paths.portable)
	}
	if len(graphs) == 0 {
		c.report(diag.Problems{{Text: "found no environment and no injector", Fix: "name the package that has one, or ./..."}})
	}
	return graphs
}

func (c *command) graph() int {
	render := diagram.Renderer(c.format)
	if render == nil {
		return c.usageError("unknown format %q: use mermaid, dot, json or html", c.format)
	}
	graphs := c.diagrams(c.args)
	return exitCode(graphs != nil && c.print(render(graphs...)))
}

func (c *command) why() int {
	if len(c.args) == 0 {
		return c.usageError("why needs a type or a field, as in: depgen why DB")
	}
	graphs := c.diagrams(c.args[1:])
	if graphs == nil {
		return exitFailure
	}
	why := diagram.WhyInBrief
	if c.all {
		why = diagram.Why
	}
	text, err := why(c.args[0], graphs...)
	return exitCode(!c.report(err) && c.print(text))
}

func (c *command) vet() int {
	cfg := c.config()
	cfg.Bodies = true
	problems, folders, err := vet.Run(c.ctx, "", locate.SplitTags(c.tags), c.args, pipeline.NewReviewer(c.ctx, cfg).Loans)
	if c.report(err) {
		return exitFailure
	}
	outdated, err := pipeline.Outdated(c.ctx, cfg, folders)
	found := c.report(append(outdated, problems...).Sorted().Err())
	return exitCode(!c.report(err) && !found)
}
