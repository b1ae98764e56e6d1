package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

// A result is the outcome of one Go benchmark.
type result struct{ ns, allocs float64 }

func (r result) String() string {
	if r.allocs == 1 {
		return nanoseconds(r.ns) + ", 1 alloc"
	}
	return fmt.Sprintf("%s, %.0f allocs", nanoseconds(r.ns), r.allocs)
}

// A suite holds the results of one package's benchmarks, and makes rows of them.
type suite struct {
	*table
	results map[string]result
	err     error
}

var benchmarkLine = regexp.MustCompile(`(?m)^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+([\d.]+) ns/op\s+\d+ B/op\s+(\d+) allocs/op`)

// benchmarks runs all that match in dir in many short rounds, so that a busy
// moment does not fall on one benchmark alone.
func (b *bench) benchmarks(dir, match string) (*suite, error) {
	program := filepath.Join(b.work, "bin", filepath.Base(dir)+".test.exe")
	if _, _, err := run(dir, nil, "go", "test", "-c", "-o", program); err != nil {
		return nil, err
	}
	results, times := map[string]result{}, map[string][]float64{}
	for range 6 * b.runs {
		out, _, err := run(dir, nil, program, "-test.run=^$", "-test.bench="+match, "-test.benchmem", "-test.benchtime=50ms")
		if err != nil {
			return nil, err
		}
		for _, m := range benchmarkLine.FindAllStringSubmatch(out, -1) {
			ns, _ := strconv.ParseFloat(m[2], 64) // the pattern admits only numbers
			allocs, _ := strconv.ParseFloat(m[3], 64)
			times[m[1]] = append(times[m[1]], ns)
			results[m[1]] = result{median(times[m[1]]), allocs}
		}
	}
	return &suite{table: &b.table, results: results}, nil
}

// has reports whether each of the benchmarks has a result. One that has none is
// an error, and gets no row.
func (s *suite) has(names ...string) bool {
	for _, name := range names {
		if _, ok := s.results[name]; !ok {
			s.err = errors.Join(s.err, fmt.Errorf("no result for Benchmark%s", name))
			return false
		}
	}
	return true
}

func (s *suite) slower(work, knot, label, other string, limit float64) {
	if !s.has(knot, other) {
		return
	}
	k, o := s.results[knot], s.results[other]
	s.add(work, k.String(), label+" "+o.String(), k.ns/o.ns, "%s× as long", target{atMost: limit})
}

func (s *suite) faster(work, knot, label, other string, least float64) {
	if !s.has(knot, other) {
		return
	}
	k, o := s.results[knot], s.results[other]
	s.add(work, k.String(), label+" "+o.String(), o.ns/k.ns, "%s× as fast", target{atLeast: least})
}

// allocates adds a row for the allocations beyond those that the work itself needs.
func (s *suite) allocates(work, knot, label string, needed, limit float64) {
	if !s.has(knot) {
		return
	}
	k := s.results[knot]
	more := k.allocs - needed
	s.rows = append(s.rows, [5]string{work + ": allocations", k.String(), label, fmt.Sprintf("%.0f more", more), judge(fmt.Sprint("≤ ", limit), more <= limit)})
}

// firstCall times the first build in a process, which is the only one that most
// programs make. The benchmarks time the later ones.
func (b *bench) firstCall() error {
	program, err := b.build("./firstcall")
	if err != nil {
		return err
	}
	times := map[string][]time.Duration{}
	for range 20 * b.runs { // one call is too short to be steady
		for _, way := range []string{"knot", "hand", "fx"} {
			out, _, err := run(".", nil, program, way)
			if err != nil {
				return err
			}
			took, err := time.ParseDuration(out)
			if err != nil {
				return err
			}
			times[way] = append(times[way], took)
		}
	}
	const work = "`NewApp`, 100 components: first call in a process"
	knot, hand, fx := median(times["knot"]), median(times["hand"]), median(times["fx"])
	b.add(work, duration(knot), "by hand "+duration(hand), ratio(knot, hand), "%s× as long", target{})
	b.add(work, duration(knot), "fx "+duration(fx), ratio(fx, knot), "%s× as fast", target{})
	return nil
}

func (b *bench) runTime() error {
	s, err := b.benchmarks("app", ".")
	if err != nil {
		return err
	}
	const (
		reflective = "`FixEnv`, 100 components, no generated code"
		child      = "child environment of 5, built and closed"
		advised    = "call through five advice"
		standIn    = "call through a lazy interface"
	)
	s.slower("`NewApp`, 100 components: later calls", "Build/generated", "by hand", "Build/hand", 1.4)
	s.faster(reflective, "Build/FixEnv", "fx", "Build/fx", 10)
	s.slower(child, "Child/large", "by hand", "Child/hand", 0)
	s.slower("child environment with a `dep.Lazy`, built, used and closed", "Child/lazy", "plain child", "Child/large", 4)
	s.faster("looking a component up with `dep.Get`", "Get/dep", "samber/do", "Get/do", 15)
	s.faster(advised, "Call/advised", "`reflect.MakeFunc`", "Call/MakeFunc", 6)
	if !b.all {
		return s.err
	}
	s.allocates(advised, "Call/advised", "none", 0, 0)
	s.slower("child environment with a `dep.Lazy`, under a context that can end", "Child/lazy-cancellable", "plain child", "Child/large", 0)
	s.faster(reflective, "Build/FixEnv", "dig", "Build/dig", 0)
	s.faster(reflective, "Build/FixEnv", "samber/do", "Build/do", 4)
	s.slower(child+", under a parent of 100", "Child/large", "parent of 1", "Child/small", 0)
	s.allocates(child, "Child/large", "5 in the constructors", 5, 3)
	s.allocates(child+", three to close", "Child/closers", "5 in the constructors", 5, 3)
	s.allocates("`dep.Get`", "Get/dep", "none", 0, 0)
	s.slower(standIn, "Call/standin", "direct", "Call/direct", 3)
	s.allocates(standIn, "Call/standin", "none", 0, 0)
	return s.err
}

func (b *bench) keyed() error {
	s, err := b.benchmarks(filepath.Join("..", "env"), "^BenchmarkKeyed$")
	if err != nil {
		return err
	}
	for _, load := range [][2]string{{"slow", "1 call in 16 opens for 1 ms"}, {"open", "every key open"}} {
		for _, goroutines := range []int{1, 8, 64} {
			name := fmt.Sprintf("Keyed/load=%s/goroutines=%d/map=", load[0], goroutines)
			s.faster(fmt.Sprintf("`Keyed`, %s, %d at once", load[1], goroutines), name+"Keyed", "mutex and map", name+"mutex", 0)
		}
	}
	return s.err
}
