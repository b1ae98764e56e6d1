package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

const helpIntro = `depgen generates the wiring of knot environments and of google/wire injectors.

Usage:

	depgen [verb] [flags] [packages]

The default verb is gen, and the default package is the current folder.

Verbs:

`

const helpReference = `	help     print this; "depgen help VERB" prints a verb's flags

Directives, in the comment of a type:

	//dep:env [use=…] [name=NewApp] [explicit]   generate the function that builds this struct
	//dep:module [use=…]                         give an embedded struct providers of its own
	//dep:fake [Interface…] [name=FakeX]         generate a fake of an interface;
	           [with=calls,zero]                 it can record calls, and return zero values
	//dep:proxy [Type]                           generate the proxy that advice.Wrap needs

use= names functions, wire injectors, wire sets, and variables such as
var providers = env.Provide(NewDB, NewCache). A field with no tag and no provider
is built by NewT or New in its type's package.

A warning changes no exit code, and //dep:ok at the end of its line silences it.
explicit makes warnings errors, finds no constructor by its name, and closes
nothing but by a cleanup or close=.

Tags of an environment's fields, as in dep:"new=web.NewServer,run=ListenAndServe":

	input          a parameter of the generated function
	fields         its exported fields are components too
	new=F          its constructor
	from=Field     that component, under this field's type
	fill           a struct whose exported fields are set from components
	all            a []T or map[string]T of every component that fits T
	with=Field     its constructor gets that component
	default        it wins where several components fit
	advise=Field   wrap it in that advice
	global         this advice wraps every component that can be wrapped
	lazy           build it at its first call
	local          dep.Local can swap it for one call tree
	start[=Method] Lifecycle.Start and Run call it, and wait until it returns
	run[=Method]   Lifecycle.Start and Run run it until the application stops
	stop[=Method]  call that to stop what was started or run
	close=Method   close it with that method; close=- never closes it
	invoke=F       call F during the build; on a struct{} field
	after=Field    build and start it after that field
	if=Config.On   it exists only if that bool of an input says so
	-              not a component

Environment:

	DEPGEN_CACHE    the cache's folder, or "off"
	DEPGEN_LOADER   "full" type-checks every package, as a slow cross-check

An error exits 1 (diff: 2), and a wrong call exits 2.
`

func (c *command) help() int {
	if len(c.args) > 0 && c.args[0] != "help" && !strings.HasPrefix(c.args[0], "-") {
		v, ok := findVerb(c.args[0])
		if !ok {
			return c.usageError("unknown verb %q", c.args[0])
		}
		c.verbHelp(v)
		return exitOK
	}
	text := helpIntro
	for _, v := range verbs() {
		text += fmt.Sprintf("\t%-8s %s\n", v.name, v.summary)
	}
	return exitCode(c.print(text + helpReference))
}

func (c *command) verbHelp(v verb) {
	usage := "depgen " + v.name
	if len(v.flags) > 0 {
		usage += " [flags] " + v.args
	}
	fmt.Fprintf(c.stdout, "Usage: %s\n\n%s%s.\n", usage, strings.ToUpper(v.summary[:1]), v.summary[1:])
	if v.detail != "" {
		fmt.Fprintf(c.stdout, "\n%s\n", v.detail)
	}
	if len(v.flags) > 0 {
		fmt.Fprint(c.stdout, "\nFlags:\n")
		set := c.flagSet(v)
		set.SetOutput(c.stdout)
		set.PrintDefaults()
	}
}

func (c *command) version() int {
	if len(c.args) > 0 {
		return c.usageError("version takes no arguments")
	}
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Replace == nil {
		version = info.Main.Version
	}
	return exitCode(c.print(fmt.Sprintf("depgen %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)))
}
