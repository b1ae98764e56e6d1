package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/knot/knot/cmd/deplsp/internal/server"
)

const usage = `deplsp is the language server for knot and google/wire. An editor starts it, and
talks to it on standard input and output.

Usage: deplsp [flags]

`

func main() {
	tags := flag.String("tags", "", "build `tags`, separated by commas or spaces")
	flag.Bool("stdio", true, "use standard input and output; there is no other way")
	flag.Usage = func() {
		fmt.Fprint(flag.CommandLine.Output(), usage)
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(server.GCPercent)
	}
	stdio := struct {
		io.ReadCloser
		io.Writer
	}{os.Stdin, os.Stdout}
	if err := server.Serve(context.Background(), stdio, *tags); err != nil {
		fmt.Fprintln(os.Stderr, "deplsp:", err)
		os.Exit(1)
	}
}
