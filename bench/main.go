// Command bench measures knot beside its peers, and prints one Markdown table.
// Run it in its own folder.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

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
	{"wildcard", (*bench).wildcard},
	{"scale", (*bench).scale},
	{"compile", (*bench).compile},
	{"runtime", (*bench).runTime},
	{"keyed", (*bench).keyed},
	{"size", (*bench).size},
}

func main() {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	only := flag.String("only", strings.Join(names, ","), "the `sections` to measure")
	runs := flag.Int("runs", 5, "how often to measure each figure; the median is shown")
	work := flag.String("work", "", "keep the workloads and the binaries in this `folder`")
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
	start := time.Now()
	for _, s := range sections {
		if slices.Contains(chosen, s.name) {
			if failed := s.measure(b); failed != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failed))
			}
			fmt.Fprintf(os.Stderr, "%s measured after %s\n", s.name, time.Since(start).Round(time.Second))
		}
	}
	fmt.Printf("Measured with %s. Each figure is the median of %d runs.\n\n%s", machine(), runs, &b.table)
	return err
}

// machine describes the Go version and the hardware.
func machine() string {
	model := "CPU"
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if m := regexp.MustCompile(`(?m)^model name\s*: (.+)`).FindSubmatch(info); m != nil {
		model = string(m[1])
	}
	return fmt.Sprintf("%s on %s/%s, %d × %s", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), model)
}
