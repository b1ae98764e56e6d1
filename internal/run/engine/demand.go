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
	w, _ := b.register()
	defer b.unregister(w)
	if b.life.program.conditional {
		if err := b.decide(ctx, w); err != nil {
			return err
		}
		steps = b.stillWanted(steps)
	}
	if n := b.life.settings.Parallel; n > 1 {
		return b.buildParallel(steps, n)
	}
	for _, s := range steps {
		if err := b.force(ctx, w, s); err != nil {
			return err
		}
	}
	return nil
}

// register returns the calling goroutine's worker, and whether it is new. The
// one who made it must unregister it.
func (b *builder) register() (w *worker, isNew bool) {
	if !b.life.program.onDemand {
		return new(worker), true // no constructor can call back
	}
	id := goroutineID()
	b.mu.Lock()
	defer b.mu.Unlock()
	if w := b.workers[id]; w != nil {
		return w, false
	}
	if b.workers == nil {
		b.workers = map[uint64]*worker{}
	}
	w = &worker{goroutine: id}
	b.workers[id] = w
	return w, true
}

func (b *builder) unregister(w *worker) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.workers, w.goroutine)
}

// force returns when s is built: by w, after what it needs, or by another
// worker. ctx bounds the wait for others. A bare *plan.CycleError says that
// waiting would never end, and that no constructor has failed of it yet.
func (b *builder) force(ctx context.Context, w *worker, s *step) error {
	state := b.push(w, s)
	if state == built || state == off {
		return nil
	}
	defer b.pop(w)
	if state == unbuilt || state == failed {
		if err := b.forceNeeds(ctx, w, s); err != nil {
			return err
		}
	}
	p, done, err := b.claim(w, s)
	switch {
	case p == nil:
		return err
	case done != nil:
		return b.await(ctx, w, p, done)
	}
	return b.build(p)
}

// push returns the state of s, and puts s on w's stack unless it is built or off.
func (b *builder) push(w *worker, s *step) state {
	b.mu.Lock()
	defer b.mu.Unlock()
	state := b.states[s.state]
	if state != built && state != off {
		w.stack = append(w.stack, s.index)
	}
	return state
}

func (b *builder) pop(w *worker) {
	b.mu.Lock()
	defer b.mu.Unlock()
	w.stack = w.stack[:len(w.stack)-1]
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

// claim returns the pending build of s. That is w's to do if done is nil, and
// otherwise another worker's. It returns nil if s is built, or with an error if
// it cannot be.
func (b *builder) claim(w *worker, s *step) (p *pendingBuild, done <-chan struct{}, err error) {
	program, build := b.life.program, b.life.contexts.build
	b.mu.Lock()
	defer b.mu.Unlock()
	switch state := b.states[s.state]; {
	case state == built:
		return nil, nil, nil
	case b.failure != nil:
		return nil, nil, program.errorAt("get", s, b.failure)
	case state == closed || state == forbidden:
		return nil, nil, program.errorAt("get", s, ErrClosed)
	case state == building:
		p = b.pending[s]
		if path := cycle(w, p); path != nil {
			return nil, nil, plan.NewCycleError(path, program.Identity)
		}
		w.waiting = p
		return p, p.doneSignal(), nil
	case !b.returned && build.Err() != nil:
		return nil, nil, program.buildError(s, build.Err())
	}
	p = &pendingBuild{step: s, worker: w}
	b.pending[s], b.states[s.state] = p, building
	return p, nil, nil
}

// cycle returns the steps around which w would wait for itself if it waited for
// p, or nil.
func cycle(w *worker, p *pendingBuild) []int {
	var path []int
	for p != nil && p.worker != nil {
		stack := p.worker.stack
		path = append(path, stack[slices.Index(stack, p.step.index):]...)
		if p.worker == w {
			return path
		}
		p = p.worker.waiting
	}
	return nil
}

// build does a pending build. If the constructor panics, those who wait for it
// get an error with its stack.
func (b *builder) build(p *pendingBuild) error {
	returned := false
	defer func() {
		if !returned {
			b.settle(p, fmt.Errorf("%w\n\n%s", errExited, debug.Stack()))
		}
	}()
	err := Step{b.life, p.step}.construct()
	returned = true
	b.settle(p, err)
	return p.err
}

// settle records the outcome of a pending build.
func (b *builder) settle(p *pendingBuild, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	s := p.step
	p.worker, b.states[s.state] = nil, built
	delete(b.pending, s)
	if err != nil {
		p.err, b.states[s.state] = b.life.program.buildError(s, err), failed
		if s.Eager {
			b.failLocked(p.err)
		}
	}
	if p.done != nil {
		close(p.done)
	}
}

// await waits for another worker's build, and shares its outcome.
func (b *builder) await(ctx context.Context, w *worker, p *pendingBuild, done <-chan struct{}) error {
	defer func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		w.waiting = nil
	}()
	for {
		select {
		case <-done:
			return p.err
		case <-ctx.Done():
			return b.life.program.errorAt("wait for", p.step, ctx.Err())
		case <-b.life.contexts.forWaiting().Done():
			// Its end means nothing if the build has returned meanwhile.
			if err := b.life.contexts.forWaiting().Err(); err != nil {
				return b.life.program.errorAt("wait for", p.step, err)
			}
		}
	}
}
