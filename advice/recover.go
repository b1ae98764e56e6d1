package advice

import (
	"context"
	"fmt"
	"runtime/debug"
)

// A PanicError is a panic that [Recover] caught.
type PanicError struct {
	Value any    // what was passed to panic
	Stack []byte // of the goroutine as it panicked, in the format of debug.Stack

	method string
}

func (e *PanicError) Error() string { return fmt.Sprintf("panic in %s: %v", e.method, e.Value) }

// Unwrap returns Value if that is an error.
func (e *PanicError) Unwrap() error {
	err, _ := e.Value.(error)
	return err
}

// Recover returns advice that turns a panic into a [*PanicError]. It leaves
// alone a method with no error result, whose panics go on.
func Recover() Advice {
	return func(m Method, next Handler) Handler {
		if !m.HasError {
			return next
		}
		return func(ctx context.Context, call Call) (err error) {
			defer func() {
				if r := recover(); r != nil {
					err = &PanicError{Value: r, Stack: debug.Stack(), method: call.name()}
				}
			}()
			return next(ctx, call)
		}
	}
}
