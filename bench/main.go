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
	all  bool // show every row of a section, and not just its main ones
}

// A section is a group of rows that are measured together.
type section struct {
	name    string
	measure func(*bench) error
}

// mainSections are for someone who is choosing a tool, and otherSections for
// someone who works on this one.
var (
	mainSections = []section{
		{"generate", (*bench).goGenerate},
		{"service", (*bench).service},
		{"fork", (*bench).fork},
		{"large", (*bench).large},
		{"editor", (*bench).editing},
		{"fakes", (*bench).fakes},
		{"compile", (*bench).compile},
		{"firstcall", (*bench).firstCall},
		{"runtime", (*bench).runTime},
		{"size", (*bench).size},
	}
	otherSections = []section{
		{"small", (*bench).small},
		{"wildcard", (*bench).wildcard},
		{"scale", (*bench).scale},
		{"scalecompile", (*bench).scaleCompile},
		{"keyed", (*bench).keyed},
	}
	allSections = slices.Concat(mainSections, otherSections)
)

func main() {
	var names []string
	for _, s := range allSections {
		names = append(names, s.name)
	}
	all := flag.Bool("all", false, "measure everything, and not just the main rows")
	only := flag.String("only", "", "measure only these `sections`, of "+strings.Join(names, ","))
	runs := flag.Int("runs", 5, "how often to measure each figure; the median is shown")
	work := flag.String("work", "", "keep the workloads and the binaries in this `folder`")
	parts := flag.Bool("parts", false, "write the sources of the run-time benchmarks anew, and measure nothing")
	flag.Parse()

	var err error
	chosen, known := choose(*only, *all)
	switch {
	case flag.NArg() > 0 || *runs < 1 || !known:
		flag.Usage()
		os.Exit(2)
	case *parts:
		err = writeFiles(".", workload.Parts())
	default:
		err = measure(&bench{runs: *runs, all: *all}, chosen, *work)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// choose returns the sections that the flags ask for, and whether all of them exist.
func choose(only string, all bool) (chosen []section, known bool) {
	switch {
	case only == "" && all:
		return allSections, true
	case only == "":
		return mainSections, true
	}
	for name := range strings.SplitSeq(only, ",") {
		i := slices.IndexFunc(allSections, func(s section) bool { return s.name == name })
		if i < 0 {
			return nil, false
		}
		chosen = append(chosen, allSections[i])
	}
	return chosen, true
}

func measure(b *bench, chosen []section, work string) (err error) {
	if work == "" {
		if work, err = os.MkdirTemp("", "knot-bench"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(work)) }()
	}
	if b.work, err = filepath.Abs(work); err != nil {
		return err
	}
	start := time.Now()
	for _, s := range chosen {
		if failed := s.measure(b); failed != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failed))
		}
		fmt.Fprintf(os.Stderr, "%s measured after %s\n", s.name, time.Since(start).Round(time.Second))
	}
	fmt.Printf("Measured with %s. Each figure is the median of at least %d runs.\n\n%s", machine(), b.runs, &b.table)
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
