package engine

import (
	"context"
	"errors"
	"fmt"
)

// Build makes every eager component of program in frame, whose inputs are set.
// If it fails or panics it closes what it has made.
func (l *Life) Build(ctx context.Context, program *Program, frame Frame, settings Settings) (err error) {
	if ctx == nil {
		return errNilContext
	}
	l.init(ctx, program, frame, settings)
	if err := l.takeInputs(); err != nil {
		return err
	}
	if program.onDemand && (program.shares || program.resources > 0) {
		l.family.register() // a constructor may build a child already
	}

	succeeded := false
	defer func() {
		// Nothing is recovered, so a panic goes on with its own stack.
		if !succeeded {
			err = join(err, l.rollBack(ctx))
		}
	}()
	if err := l.finish(ctx, l.buildEager(ctx)); err != nil {
		return err
	}
	succeeded = true
	if !program.onDemand && (program.shares || l.hasWork()) {
		l.family.register()
	}
	return nil
}

func (l *Life) init(ctx context.Context, program *Program, frame Frame, settings Settings) {
	l.program, l.timeout = program, settings.Timeout
	l.slots.init(program, frame)
	l.family.init(l)
	l.running.life = l
	if program.onDemand || program.conditional || settings.Parallel > 1 {
		l.builder = newBuilder(l, settings.Parallel)
	}
	if l.builder != nil || program.needsParts() {
		l.addParts(ctx)
	}
	if len(settings.Observers) > 0 {
		l.events = newEvents(settings.Observers)
	}
}

// buildEager makes the components that are not lazy and not off.
func (l *Life) buildEager(ctx context.Context) error {
	steps := l.program.eager
	if l.builder != nil {
		return l.builder.buildAll(ctx, steps)
	}
	for len(steps) > 0 {
		done, err := l.buildNext(ctx, steps)
		if err != nil {
			return l.program.buildError(steps[done], err)
		}
		steps = steps[done:]
	}
	return nil
}

// buildNext makes the first of the steps, or a batch of them. It returns how many
// it has made.
func (l *Life) buildNext(ctx context.Context, steps []*step) (int, error) {
	first := Step{l, steps[0]}
	if first.isSimple() {
		return l.slots.frame.CallEach(ctx, Batch{l, steps[:first.step.batch]})
	}
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	if err := first.construct(); err != nil {
		return 0, err
	}
	return 1, nil
}

// finish decides the outcome of a build whose steps gave err. A context that has
// ended by now fails it, since constructors have been told so.
func (l *Life) finish(ctx context.Context, err error) error {
	var ended bool
	switch {
	case l.builder != nil:
		ended, err = l.builder.finish(err)
	case l.parts != nil:
		ended = err != nil || !l.contexts.detach()
	default:
		ended = err != nil || ctx.Err() != nil
	}
	if !ended || ctx.Err() == nil {
		return err
	}
	for _, reason := range []error{ctx.Err(), context.Cause(ctx)} {
		if err == nil {
			err = fmt.Errorf("build %s: %w", l.program.Name, reason)
		} else if !errors.Is(err, reason) {
			err = fmt.Errorf("%w (%w)", err, reason)
		}
	}
	return err
}

// rollBack closes what a failed build has made.
func (l *Life) rollBack(ctx context.Context) error {
	if l.parts == nil {
		return nil
	}
	if l.builder != nil {
		l.builder.fail(ErrClosed)
	}
	defer l.contexts.unfollow()
	return l.closeInTime(ctx)
}

// hasWork reports whether closing would call any of the user's code, if nothing
// is started. Nothing may be under construction.
func (l *Life) hasWork() bool {
	if l.parts == nil {
		return false
	}
	for i := range l.resources {
		if l.resources[i].hasWork() {
			return true
		}
	}
	return false
}
