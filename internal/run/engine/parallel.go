package engine

import (
	"context"
	"runtime"
	"slices"
)

// An outcome is how building a node on another goroutine ended.
type outcome struct {
	step     *step
	err      error
	returned bool // and did not panic or exit
	panicked any
}

// resume continues on this goroutine a panic or an exit of the other.
func (o outcome) resume() {
	if o.panicked != nil {
		panic(o.panicked)
	}
	if !o.returned {
		runtime.Goexit()
	}
}

// forceAndReport is the body of a goroutine that builds s.
func (l *Life) forceAndReport(s *step, result chan<- outcome) {
	o := outcome{step: s}
	defer func() {
		o.panicked = recover()
		result <- o
	}()
	w, dismiss := l.enlist()
	defer dismiss()
	o.err, o.returned = l.force(context.Background(), w, s), true
}

// buildParallel makes the eager components, up to l.settings.Parallel at once. One that
// takes the environment runs alone.
func (l *Life) buildParallel() error {
	for rest := l.program.eager; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(s *step) bool { return s.TakesSelf })
		if n < 0 {
			n = len(rest)
		}
		n = max(n, 1)
		if err := l.buildBatch(rest[:n]); err != nil {
			return err
		}
		rest = rest[n:]
	}
	return nil
}

// buildBatch starts each step when what it needs is built, and returns when no
// constructor of its own is running.
func (l *Life) buildBatch(batch []*step) error {
	unmet, users := map[int]int{}, map[int][]*step{}
	var runnable []*step
	for _, s := range batch {
		for _, e := range s.Needs {
			if e.Strong() && l.step(e.To).rank >= batch[0].rank {
				unmet[s.index]++
				users[e.To] = append(users[e.To], s)
			}
		}
		if unmet[s.index] == 0 {
			runnable = append(runnable, s)
		}
	}

	results := make(chan outcome)
	first := outcome{returned: true}
	for active := 0; ; active-- {
		for ; first.returned && first.err == nil && active < l.settings.Parallel && len(runnable) > 0; active++ {
			go l.forceAndReport(runnable[0], results)
			runnable = runnable[1:]
		}
		if active == 0 {
			first.resume()
			return first.err
		}
		o := <-results
		if o.returned && o.err == nil {
			for _, user := range users[o.step.index] {
				if unmet[user.index]--; unmet[user.index] == 0 {
					runnable = append(runnable, user)
				}
			}
		} else if first.returned && (first.err == nil || !o.returned) {
			first = o // a panic outranks an error
		}
	}
}
