package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
)

// An outcome is how building a step on another goroutine ended.
type outcome struct {
	step     *step
	returned bool // and did not panic or exit
	// err is the step's error, or else describes the panic or the exit.
	err      error
	panicked any
}

// forceAndReport is the body of a goroutine that builds s.
func (b *builder) forceAndReport(s *step, report func(outcome)) {
	o := outcome{step: s}
	defer func() {
		if !o.returned {
			o.panicked = recover()
			o.err = b.life.program.buildError(s, panicError(o.panicked))
		}
		report(o)
	}()
	o.err = work(func(w *worker) error { return b.force(context.Background(), w, s) })
	o.returned = true
}

// resume continues on this goroutine the first panic of other goroutines, or else
// their exit.
//
// It panics twice: with their stacks, and while that unwinds, with the original
// value. So a crash prints where the constructor was, and recover still returns
// what the constructor threw.
func resume(exits ...outcome) {
	first := slices.IndexFunc(exits, func(o outcome) bool { return o.panicked != nil })
	if first < 0 {
		runtime.Goexit()
	}
	var stacks error
	for _, o := range exits {
		stacks = join(stacks, o.err)
	}
	defer func() { panic(exits[first].panicked) }()
	panic(stacks)
}

// errExited is the outcome of a call that ended in runtime.Goexit, or in a panic
// that goes on.
var errExited = errors.New("it panicked, or its goroutine exited")

// panicError is called by the deferred function that recovered value.
func panicError(value any) error {
	switch value := value.(type) {
	case nil:
		return errExited
	case error:
		return fmt.Errorf("panic: %w\n\n%s", value, debug.Stack())
	}
	return fmt.Errorf("panic: %v\n\n%s", value, debug.Stack())
}

// Guard calls f, and then after with its error and whether it returned. A panic
// becomes an error, and after is called even if f ends the goroutine.
func Guard(f func() error, after func(err error, returned bool)) {
	var err error
	returned := false
	defer func() {
		if !returned {
			err = panicError(recover())
		}
		after(err, returned)
	}()
	err = f()
	returned = true
}

// recoverOwn turns back into an error the panic of a stand-in or of dep.Get.
func recoverOwn(err *error) {
	switch value := recover().(type) {
	case nil:
	case *componentError:
		*err = value
	default:
		panic(value)
	}
}
