package main

import (
	"cmp"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// A cost is what a process took, its children included. The peak is that of the
// largest of them.
type cost struct {
	wall, cpu time.Duration
	peak      int64
}

func (c cost) String() string { return fmt.Sprintf("%s (CPU %s)", duration(c.wall), duration(c.cpu)) }

// run returns what a program printed and cost.
func run(dir string, env []string, program string, args ...string) (string, cost, error) {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	start := time.Now()
	out, err := cmd.CombinedOutput()
	wall := time.Since(start)
	if err != nil {
		return "", cost{}, fmt.Errorf("%v in %s: %w\n%s", cmd, dir, err, out)
	}
	state := cmd.ProcessState
	return string(out), cost{wall, state.UserTime() + state.SystemTime(), peakMemory(state)}, nil
}

// A trial does some work once, and returns what it cost.
type trial func() (cost, error)

// inTurns runs the trials one after another, once to warm up and then b.runs times,
// and returns the medians of each. A machine's speed drifts, and this way the drift
// falls on all alike.
func (b *bench) inTurns(trials ...trial) ([]cost, error) {
	all := make([]struct {
		walls, cpus []time.Duration
		peaks       []int64
	}, len(trials))
	for range 1 + b.runs {
		for i, once := range trials {
			c, err := once()
			if err != nil {
				return nil, err
			}
			seen := &all[i]
			seen.walls, seen.cpus, seen.peaks = append(seen.walls, c.wall), append(seen.cpus, c.cpu), append(seen.peaks, c.peak)
		}
	}
	costs := make([]cost, len(trials))
	for i, seen := range all {
		costs[i] = cost{median(seen.walls[1:]), median(seen.cpus[1:]), median(seen.peaks[1:])}
	}
	return costs, nil
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

// build compiles a command, and returns its path.
func (b *bench) build(pkg string) (string, error) {
	path := filepath.Join(b.work, "bin", filepath.FromSlash(pkg)+".exe")
	_, _, err := run(".", nil, "go", "build", "-o", path, pkg)
	return path, err
}
