// Command bench measures knot beside its peers, and prints one Markdown table.
// Run it in its own folder.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/knot/knot/bench/workload"
)

// A bench is one run of the measurements.
type bench struct {
	table
	work string // a folder for binaries and workloads
	runs int
}

var sections = []struct {
	name    string
	measure func(*bench) error
}{
	{"generator", (*bench).generator},
	{"service", (*bench).service},
	{"scale", (*bench).scale},
	{"compile", (*bench).compile},
	{"runtime", (*bench).runTime},
	{"size", (*bench).size},
}

func main() {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	only := flag.String("only", strings.Join(names, ","), "the `sections` to measure")
	runs := flag.Int("runs", 5, "how often to measure each figure; the median is shown")
	work := flag.String("work", "", "keep the workloads in this `folder`, which also spares compiling them again")
	parts := flag.Bool("parts", false, "write the sources of the run-time benchmarks anew, and measure nothing")
	flag.Parse()

	var err error
	chosen := strings.Split(*only, ",")
	switch {
	case flag.NArg() > 0 || *runs < 1 || slices.ContainsFunc(chosen, func(s string) bool { return !slices.Contains(names, s) }):
		flag.Usage()
		os.Exit(2)
	case *parts:
		err = writeFiles(".", workload.Parts())
	default:
		err = measure(chosen, *runs, *work)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure(chosen []string, runs int, work string) (err error) {
	if work == "" {
		if work, err = os.MkdirTemp("", "knot-bench"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(work)) }()
	}
	b := &bench{runs: runs}
	if b.work, err = filepath.Abs(work); err != nil {
		return err
	}
	for _, s := range sections {
		if slices.Contains(chosen, s.name) {
			fmt.Fprintln(os.Stderr, "measuring", s.name)
			if failed := s.measure(b); failed != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failed))
			}
		}
	}
	fmt.Printf("%s %s/%s, %d CPUs, median of %d\n\n%s", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runs, &b.table)
	return err
}
