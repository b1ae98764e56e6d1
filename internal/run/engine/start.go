package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/knot/knot/internal/model/plan"
)

// Start calls the start methods and launches the runners. If that fails or is
// interrupted, it closes the environment.
func (l *Life) Start(ctx context.Context) error {
	if ctx == nil {
		return errNilContext
	}
	attempt, first := l.running.begin()
	if !first {
		return fmt.Errorf("start %s: Start or Run has been called already", l.program.Name)
	}
	interruption := l.running.startAll(ctx, attempt)
	if interruption == nil {
		return nil
	}
	closeErr := l.closeInTime(ctx)
	err := l.running.claimFailures(false)
	if err == nil || ctx.Err() != nil && !errors.Is(err, interruption) {
		err = join(fmt.Errorf("start %s: %w", l.program.Name, interruption), err)
	}
	return join(err, closeErr)
}

// Run starts the environment unless Start has, waits for a reason to stop, and
// closes it.
func (l *Life) Run(ctx context.Context) error {
	if ctx == nil {
		return errNilContext
	}
	if !l.running.enterRun(ctx) {
		return fmt.Errorf("run %s: Run has been called already", l.program.Name)
	}
	attempt, first := l.running.begin()
	if first {
		_ = l.running.startAll(ctx, attempt) // an interruption is a reason to stop
	}
	l.running.wait(ctx, attempt)
	closeErr := l.closeInTime(ctx)
	return join(l.running.claimFailures(true), closeErr)
}

// AwaitFailure follows a Start that has succeeded. It waits for a reason to stop, and
// returns the failures so far, unless Close is to return them. It stops nothing.
func (l *Life) AwaitFailure() error {
	attempt, _ := l.running.begin()
	<-attempt.interrupted
	return l.running.claimUnlessClosing()
}

// wait returns when ctx ends, the environment is interrupted, or nothing is left
// running.
func (r *running) wait(ctx context.Context, attempt *starting) {
	finished := attempt.finished
	for finished != nil || !r.allReturned() {
		select {
		case <-ctx.Done():
			return
		case <-attempt.interrupted:
			return
		case <-attempt.idle:
		case <-finished:
			finished = nil
		}
	}
}

// startAll starts the components in their order. It returns why it could not go
// on to the end, if so; failures are recorded too.
func (r *running) startAll(ctx context.Context, attempt *starting) error {
	defer close(attempt.finished)
	l := r.life
	launches := l.schedule().Starting(func(i int) bool {
		s := l.program.step(i)
		return s.Buildable && (l.builder == nil || l.builder.hasValue(s))
	})
	if err := r.check(launches); err != nil {
		r.fail(nil, err)
		return err
	}
	if len(launches) == 0 {
		return r.interruption(ctx)
	}
	for _, launch := range launches {
		var err error
		if s := l.program.step(launch.Step); launch.Run {
			err = r.run(ctx, s)
		} else {
			err = r.start(ctx, s, attempt)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// check returns an error if a component could not be started, or not be stopped.
func (r *running) check(launches []plan.Launch) (err error) {
	l := r.life
	for _, launch := range launches {
		s := l.program.step(launch.Step)
		switch resource := &l.resources[s.resource]; {
		case resource.value == nil && launch.Run:
			err = join(err, l.program.errorAt("run", s, errNothingToStart))
		case resource.value == nil:
			err = join(err, l.program.errorAt("start", s, errNothingToStart))
		case launch.Run && !r.method(s, plan.RunCall).TakesContext && s.Stop == "" && !resource.hasWork():
			err = join(err, l.program.errorAt("run", s, errUnstoppable))
		}
	}
	return err
}

var errNothingToStart = fmt.Errorf("%w; to leave a component out, tag it if=", errNil)

var errUnstoppable = errors.New("nothing could stop it: its method takes no context, and the environment does not close this value; name the method that stops it with stop=")

// method returns the start or run method of s, with its arguments.
func (r *running) method(s *step, role plan.Role) Method {
	for _, e := range s.Needs {
		if helper := r.life.program.step(e.To); helper.Role == role {
			return *r.life.resources[helper.resource].method
		}
	}
	if role == plan.StartCall {
		return s.code.Methods.Start
	}
	return s.code.Methods.Run
}

// interruption returns the reason not to call another start method, or nil.
func (r *running) interruption(ctx context.Context) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.interruptionLocked(ctx)
}

func (r *running) interruptionLocked(ctx context.Context) error {
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case len(r.failures) > 0:
		return r.failures[0]
	case r.done:
		return ErrDone
	case r.closing:
		return ErrClosed
	}
	return nil
}
