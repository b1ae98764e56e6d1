package engine

import (
	"cmp"
	"slices"
)

// buildParallel makes the steps, up to n at once. One that takes the environment
// runs alone, and so does an invoke, since it changes what it is given.
func (b *builder) buildParallel(steps []*step, n int) error {
	for len(steps) > 0 {
		size := slices.IndexFunc(steps, func(s *step) bool { return s.TakesSelf || s.Invoke })
		if size < 0 {
			size = len(steps)
		}
		size = max(size, 1)
		if err := b.buildBatch(steps[:size], n); err != nil {
			return err
		}
		steps = steps[size:]
	}
	return nil
}

// buildBatch starts each step when what it needs is built, and returns when no
// constructor of its own is running.
func (b *builder) buildBatch(batch []*step, n int) error {
	unmet, users := map[int]int{}, map[int][]*step{}
	var runnable []*step
	for _, s := range batch {
		unmet[s.index] = 0
		for _, e := range s.Needs {
			if _, inBatch := unmet[e.To]; inBatch && e.Strong() {
				unmet[s.index]++
				users[e.To] = append(users[e.To], s)
			}
		}
		if unmet[s.index] == 0 {
			runnable = append(runnable, s)
		}
	}

	results := make(chan outcome)
	var failure error
	var exits []outcome
	for active := 0; ; active-- {
		for failure == nil && exits == nil && active < n && len(runnable) > 0 {
			s := runnable[0]
			runnable = runnable[1:]
			active++
			go b.forceAndReport(s, func(o outcome) { results <- o })
		}
		if active == 0 {
			break
		}
		switch o := <-results; {
		case !o.returned:
			exits = append(exits, o)
		case o.err != nil:
			failure = cmp.Or(failure, o.err)
		default:
			for _, user := range users[o.step.index] {
				unmet[user.index]--
				if unmet[user.index] == 0 {
					runnable = append(runnable, user)
				}
			}
		}
	}
	if exits != nil {
		resume(exits...) // a panic outranks an error
	}
	return failure
}
