package engine

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
)

// ErrClosed is the cause of a request that comes too late.
var ErrClosed = errors.New("already closed")

// A componentError is a failure to give or to build a component. A panic with
// one, from a call that had no error result, fails the constructor that it
// reaches.
type componentError struct {
	doing string
	err   error
}

func (e *componentError) Error() string { return e.doing + ": " + e.err.Error() }
func (e *componentError) Unwrap() error { return e.err }

// buildError names the component that failed, its provider and who needed it.
func (l *Life) buildError(n *step, err error) error {
	doing := "build " + l.program.Label(n.index)
	if n.Provider != nil {
		doing += " with " + n.Provider.Name()
	}
	var users []string
	for _, user := range l.program.consumers()(n.index) {
		users = append(users, l.program.Label(user))
	}
	if len(users) > 0 {
		doing += " (needed by " + strings.Join(users, ", needed by ") + ")"
	}
	return &componentError{doing, err}
}

func (l *Life) errorAt(verb string, n *step, err error) error {
	return &componentError{verb + " " + l.program.Label(n.index), err}
}

// errExited is the outcome of a call that ended in runtime.Goexit, or in a panic
// that goes on.
var errExited = errors.New("it panicked, or its goroutine exited")

// panicError is called by the deferred function that recovered value.
func panicError(value any) error {
	if err, ok := value.(error); ok {
		return fmt.Errorf("panic: %w\n\n%s", err, debug.Stack())
	}
	return fmt.Errorf("panic: %v\n\n%s", value, debug.Stack())
}

// guard calls f, and then after with its error. A panic becomes an error, and
// after is called even if f ends the goroutine.
func guard(f func() error, after func(error)) {
	err := errExited
	defer func() {
		if value := recover(); value != nil {
			err = panicError(value)
		}
		after(err)
	}()
	err = f()
}

// join is errors.Join, but leaves a lone error as it is.
func join(a, b error) error {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return errors.Join(a, b)
}

var errNilContext = errors.New("the context is nil: pass context.Background() or t.Context()")
