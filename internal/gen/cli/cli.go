// Package cli is the depgen command: its verbs, flags and exit codes.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/knot/knot/internal/gen/cache"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
)

// The exit codes. The verb diff has its own.
const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// A verb is one thing that depgen does.
type verb struct {
	name, args string
	summary    string
	detail     string
	flags      []string
	run        func(*command) int
}

// A command is one run of depgen.
type command struct {
	ctx            context.Context
	verb           verb
	args           []string
	stdout, stderr io.Writer
	paths          paths
	cache          *cache.Run // nil if none is in use

	tags, headerFile, prefix, format string
	all                              bool
}

// Main runs depgen in the current folder and returns its exit code.
func Main(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	gotype.KeepAliases()
	c := &command{ctx: ctx, stdout: stdout, stderr: stderr, paths: newPaths(), verb: verbs()[0], format: "mermaid"}
	if args = verbFirst(args); len(args) > 0 {
		if slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
			c.args = args[1:]
			return c.help()
		}
		if v, ok := findVerb(args[0]); ok {
			c.verb, args = v, args[1:]
		} else if nearest, isVerb := misspeltVerb(args[0]); isVerb {
			return c.usageError("unknown verb %q; did you mean %s?", args[0], nearest)
		}
	}
	switch err := c.parse(args); {
	case errors.Is(err, flag.ErrHelp):
		c.verbHelp(c.verb)
		return exitOK
	case err != nil:
		return c.usageError("%v", err)
	}
	return c.verb.run(c)
}

// verbFirst moves a verb that follows the flags to before them. Every flag but
// -all has a value.
func verbFirst(args []string) []string {
	i := 0
	for i < len(args) && strings.HasPrefix(args[i], "-") {
		valueFollows := !strings.Contains(args[i], "=") && strings.TrimLeft(args[i], "-") != "all"
		if valueFollows {
			i++
		}
		i++
	}
	if i < len(args) {
		if _, ok := findVerb(args[i]); ok {
			return slices.Concat(args[i:i+1], args[:i], args[i+1:])
		}
	}
	return args
}

func findVerb(name string) (verb, bool) {
	all := verbs()
	i := slices.IndexFunc(all, func(v verb) bool { return v.name == name })
	return all[max(i, 0)], i >= 0
}

// misspeltVerb reports whether word was meant as a verb: it is a bare word that
// names no folder, and no module either.
func misspeltVerb(word string) (nearest string, isVerb bool) {
	if word == "" || word == "all" || word == "work" || strings.HasPrefix(word, "-") || strings.ContainsAny(word, `./\`) {
		return "", false
	}
	var names []string
	for _, v := range verbs() {
		names = append(names, v.name)
	}
	nearest, near := diag.Nearest(word, names)
	if _, err := os.Stat(word); err == nil {
		return "./" + word, !isModule(word)
	}
	return nearest, near || !isModule(word)
}

func (c *command) flagSet(v verb) *flag.FlagSet {
	set := flag.NewFlagSet("depgen "+v.name, flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, f := range []struct {
		name  string
		value *string
		usage string
	}{
		{"tags", &c.tags, "build `tags`, separated by commas or spaces"},
		{"header_file", &c.headerFile, "a `file` of comments to put at the top of each generated file"},
		{"output_file_prefix", &c.prefix, "`text` to put before the name wire_gen.go"},
		{"format", &c.format, "`name` of the format: mermaid, dot, json or html"},
	} {
		if slices.Contains(v.flags, f.name) {
			set.StringVar(f.value, f.name, *f.value, f.usage)
		}
	}
	if slices.Contains(v.flags, "all") {
		set.BoolVar(&c.all, "all", false, "print everything, however long")
	}
	return set
}

// parse takes flags before, between and after the other arguments.
func (c *command) parse(args []string) error {
	set := c.flagSet(c.verb)
	for {
		if err := set.Parse(args); err != nil || set.NArg() == 0 {
			return err
		}
		c.args, args = append(c.args, set.Arg(0)), set.Args()[1:]
	}
}

func (c *command) usageError(format string, args ...any) int {
	fmt.Fprintf(c.stderr, "depgen: %s\nRun 'depgen help' for usage.\n", fmt.Sprintf(format, args...))
	return exitUsage
}

// report prints err, if there is one, and says whether that is more than warnings.
func (c *command) report(err error) bool {
	if err == nil {
		return false
	}
	var problems diag.Problems
	if !errors.As(err, &problems) {
		problems = diag.Problems{{Text: err.Error()}}
	}
	for _, p := range problems {
		if p.Pos.File == "" {
			p.Text = "depgen: " + p.Text
		}
		fmt.Fprintln(c.stderr, c.paths.shorten(p.Error()))
	}
	return problems.Failed()
}
