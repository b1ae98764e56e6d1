package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
)

// A result is one of the benchmarks in package app.
type result struct{ ns, allocs float64 }

func (r result) String() string { return fmt.Sprintf("%s, %.0f allocs", nanoseconds(r.ns), r.allocs) }

var benchmarkLine = regexp.MustCompile(`(?m)^Benchmark(\w+/\w+)\S*\s+\d+\s+([\d.]+) ns/op\s+\d+ B/op\s+(\d+) allocs/op`)

// benchmarks runs the whole set several times over, so that a busy moment does
// not fall on one benchmark alone.
func (b *bench) benchmarks() (map[string]result, error) {
	program := filepath.Join(b.work, "bin", "app.test.exe")
	if _, _, err := run(".", nil, "go", "test", "-c", "-o", program, "./app"); err != nil {
		return nil, err
	}
	results, times := map[string]result{}, map[string][]float64{}
	for range b.runs {
		out, _, err := run(".", nil, program, "-test.bench=.", "-test.benchmem", "-test.benchtime=300ms")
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
	return results, nil
}

func (b *bench) runTime() error {
	results, err := b.benchmarks()
	if err != nil {
		return err
	}
	get := func(name string) result {
		r, ok := results[name]
		if !ok {
			err = fmt.Errorf("no result for Benchmark%s", name)
		}
		return r
	}
	slower := func(work, knot, label, other string, limit float64) {
		b.add(work, get(knot).String(), label+" "+get(other).String(), get(knot).ns/get(other).ns, "%s× as long", target{atMost: limit})
	}
	faster := func(work, knot, label, other string, least float64) {
		b.add(work, get(knot).String(), label+" "+get(other).String(), get(other).ns/get(knot).ns, "%s× as fast", target{atLeast: least})
	}
	allocates := func(work, knot, label, other string, limit float64) {
		more := get(knot).allocs - get(other).allocs
		b.rows = append(b.rows, [5]string{
			work, get(knot).String(), label + " " + get(other).String(),
			fmt.Sprintf("%.0f more allocs", more), judge(fmt.Sprint("≤ ", limit), more <= limit),
		})
	}
	slower("NewApp, 100 components", "Build/generated", "by hand", "Build/hand", 2)
	faster("FixEnv by reflection", "Build/FixEnv", "fx", "Build/fx", 10)
	faster("FixEnv by reflection", "Build/FixEnv", "dig", "Build/dig", 0)
	faster("FixEnv by reflection", "Build/FixEnv", "do", "Build/do", 4)
	// The struct of the hand-written child is one allocation that is no constructor's.
	allocates("child of 5, built and closed", "Child/large", "by hand", "Child/hand", 2)
	slower("the same, parent of 100", "Child/large", "parent of 1", "Child/small", 0)
	faster("dep.Get", "Get/dep", "do.Invoke", "Get/do", 15)
	faster("call through five advice", "Call/advised", "reflect.MakeFunc", "Call/MakeFunc", 6)
	allocates("call through five advice", "Call/advised", "direct", "Call/direct", 1)
	slower("call through a stand-in", "Call/standin", "direct", "Call/direct", 3)
	return err
}
