package advice

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
)

// Stack returns advice that keeps the chain of component calls in the context,
// for [StackFrom], and wraps an error in a [*StackError] where it first comes
// up. [io.EOF] is left as it is, because callers compare it with ==. A method
// with no context starts a chain of its own.
func Stack() Advice {
	return func(m Method, next Handler) Handler {
		name := fullName(m.Component, m.Name)
		return func(ctx context.Context, call Call) error {
			caller, _ := ctx.Value(stackKey{}).(*stackEntry)
			ctx = context.WithValue(ctx, stackKey{}, &stackEntry{name, caller})
			err := next(ctx, call)
			if err == nil || err == io.EOF || errors.As(err, new(*StackError)) { //nolint:errorlint // only io.EOF itself is compared
				return err
			}
			return &StackError{Err: err, Stack: StackFrom(ctx)}
		}
	}
}

type stackKey struct{}

type stackEntry struct {
	name   string
	caller *stackEntry
}

// StackFrom returns the calls with [Stack] advice that led to ctx, outermost
// first, each as "Users.Get", or "Users" for a func.
func StackFrom(ctx context.Context) []string {
	var names []string
	for e, _ := ctx.Value(stackKey{}).(*stackEntry); e != nil; e = e.caller {
		names = append(names, e.name)
	}
	slices.Reverse(names)
	return names
}

// A StackError is an error with the chain of calls in which it came up.
type StackError struct {
	Err   error
	Stack []string // as StackFrom returns it
}

func (e *StackError) Error() string {
	return e.Err.Error() + " (in " + strings.Join(e.Stack, " > ") + ")"
}

// Unwrap returns Err.
func (e *StackError) Unwrap() error { return e.Err }
