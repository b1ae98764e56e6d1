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

// typical calls once to warm up and then b.runs times, and returns the medians.
func (b *bench) typical(once func() (cost, error)) (cost, error) {
	var walls, cpus []time.Duration
	var peaks []int64
	for range 1 + b.runs {
		c, err := once()
		if err != nil {
			return cost{}, err
		}
		walls, cpus, peaks = append(walls, c.wall), append(cpus, c.cpu), append(peaks, c.peak)
	}
	return cost{median(walls[1:]), median(cpus[1:]), median(peaks[1:])}, nil
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

// build compiles a command, and returns its path.
func (b *bench) build(pkg string) (string, error) {
	path := filepath.Join(b.work, "bin", filepath.FromSlash(pkg)+".exe")
	_, _, err := run(".", nil, "go", "build", "-o", path, pkg)
	return path, err
}
