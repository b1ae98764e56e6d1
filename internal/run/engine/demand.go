package engine

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// buildAll decides the conditions, and makes those of the steps that are wanted
// then. One that is asked for on demand is made sooner.
func (b *builder) buildAll(ctx context.Context, steps []*step) error {
	return work(func(w *worker) error {
		if b.life.program.conditional {
			if err := b.decide(ctx, w); err != nil {
				return err
			}
			steps = b.stillWanted(steps)
		}
		if b.parallel > 1 {
			return b.buildParallel(steps, b.parallel)
		}
		for _, s := range steps {
			// What it needs came before it.
			w.stack = append(w.stack, s.index)
			err := b.buildOrAwait(ctx, w, s)
			w.pop()
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// force returns when s is built: by w, after what it needs, or by another
// worker. ctx bounds the wait for others. A bare *plan.CycleError says that
// waiting would never end, and that no constructor has failed of it yet.
func (b *builder) force(ctx context.Context, w *worker, s *step) error {
	state := b.stateOf(s)
	if state == built || state == off {
		return nil
	}
	w.stack = append(w.stack, s.index)
	defer w.pop()
	if state == unbuilt || state == failed {
		if err := b.forceNeeds(ctx, w, s); err != nil {
			return err
		}
	}
	return b.buildOrAwait(ctx, w, s)
}

// buildOrAwait is force for the step on top of w's stack, whose needs are built.
func (b *builder) buildOrAwait(ctx context.Context, w *worker, s *step) error {
	claimed, other, err := b.claim(w, s)
	switch {
	case claimed:
		return b.build(s)
	case other != nil:
		return b.await(ctx, w, s, other)
	}
	return err
}

func (b *builder) forceNeeds(ctx context.Context, w *worker, s *step) error {
	program := b.life.program
	if s.Err != nil {
		return program.errorAt("build", s, s.Err)
	}
	// A cycle among components that the plan did not need has one problem, which
	// may be at another of them.
	if first := slices.Index(w.stack, s.index); !s.Needed && first < len(w.stack)-1 {
		return plan.NewCycleError(w.stack[first:], program.Identity)
	}
	for _, e := range s.Needs {
		if e.Strong() {
			if err := b.force(ctx, w, program.step(e.To)); err != nil {
				return err
			}
		}
	}
	return nil
}

// claim reports whether s is w's to build. If another worker is at it, it returns
// the result to wait for. With neither, s is built, or err says why it cannot be.
func (b *builder) claim(w *worker, s *step) (claimed bool, other *result, err error) {
	program, build := b.life.program, b.life.contexts.build
	b.mu.Lock()
	defer b.mu.Unlock()
	switch state := b.states[s.state]; {
	case state == built:
		return false, nil, nil
	case b.failure != nil:
		return false, nil, program.errorAt("get", s, b.failure)
	case state == closed || state == forbidden:
		return false, nil, program.errorAt("get", s, ErrClosed)
	case state == building:
		p := &b.pending[b.pendingIndex(s)]
		if path := b.cycle(w, p); path != nil {
			return false, nil, plan.NewCycleError(path, program.Identity)
		}
		w.waiting = p.awaited()
		return false, w.waiting, nil
	case !b.returned && build.Err() != nil:
		return false, nil, program.buildError(s, build.Err())
	}
	b.pending = append(b.pending, pendingBuild{step: s, worker: w})
	b.states[s.state] = building
	return true, nil, nil
}

// build makes s, which the caller has claimed. If the constructor panics, those
// who wait for it get an error with its stack.
func (b *builder) build(s *step) error {
	returned := false
	defer func() {
		if !returned {
			_ = b.settle(s, fmt.Errorf("%w\n\n%s", errExited, debug.Stack()))
		}
	}()
	var err error
	if c := (Step{b.life, s}); c.isSimple() {
		err = c.callEntry()
	} else {
		err = c.construct()
	}
	returned = true
	return b.settle(s, err)
}

// settle ends the pending build of s, and returns its error with the step's name.
func (b *builder) settle(s *step, err error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	i := b.pendingIndex(s)
	r := b.pending[i].result
	last := len(b.pending) - 1
	b.pending[i] = b.pending[last]
	b.pending = b.pending[:last]
	b.states[s.state] = built
	if err != nil {
		err = b.life.program.buildError(s, err)
		b.states[s.state] = failed
		if s.Eager {
			b.failLocked(err)
		}
	}
	if r != nil {
		r.err = err
		close(r.done)
	}
	return err
}

// await waits for another worker's build of s, and shares its outcome.
func (b *builder) await(ctx context.Context, w *worker, s *step, r *result) error {
	defer func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		w.waiting = nil
	}()
	for {
		select {
		case <-r.done:
			return r.err
		case <-ctx.Done():
			return b.life.program.errorAt("wait for", s, ctx.Err())
		case <-b.life.contexts.forWaiting().Done():
			// Its end means nothing if the build has returned meanwhile.
			if err := b.life.contexts.forWaiting().Err(); err != nil {
				return b.life.program.errorAt("wait for", s, err)
			}
		}
	}
}
