// Package callerr has the errors that advice gives to calls, and adds to theirs.
package callerr

import (
	"context"
	"errors"
	"fmt"
)

// ErrPanicked is the outcome of a call that did not return. It is for advice that
// must know of a panic, and lets it go on undisturbed.
var ErrPanicked = errors.New("the call panicked or ended its goroutine")

// ErrUnknownOutcome is sqltx.ErrUnknownOutcome.
var ErrUnknownOutcome error = unknownOutcome{}

type unknownOutcome struct{}

func (unknownOutcome) Error() string { return "it is unknown whether the transaction was committed" }

// ErrorType names the error to OpenTelemetry.
func (unknownOutcome) ErrorType() string { return "unknown_outcome" }

// An annotated error is a call's error together with a second one that advice has added.
type annotated struct {
	text      string
	own, note error
}

// Annotate returns an error that wraps own and note. format has a %v for each.
func Annotate(format string, own, note error) error {
	return &annotated{text: fmt.Sprintf(format, own, note), own: own, note: note}
}

func (e *annotated) Error() string { return e.text }

// Unwrap returns both errors.
func (e *annotated) Unwrap() []error { return []error{e.own, e.note} }

// CallError returns the call's own error. Module oteladvice, which has versions of
// its own, finds this method by its name.
func (e *annotated) CallError() error { return e.own }

// Ended returns the error of a context that has ended, with its cause.
func Ended(ctx context.Context) error {
	err, cause := ctx.Err(), context.Cause(ctx)
	if errors.Is(cause, err) {
		return cause
	}
	return Annotate("%v: %v", err, cause)
}

// SQLState returns the SQLSTATE code of err, if its driver gives one.
func SQLState(err error) string {
	var coded interface{ SQLState() string }
	if errors.As(err, &coded) {
		return coded.SQLState()
	}
	return ""
}

// IsConflict reports whether err is a serialization failure or a deadlock. Only a new
// transaction gets past one: the old one keeps its view of the data, and its locks.
func IsConflict(err error) bool {
	state := SQLState(err)
	return state == "40001" || state == "40P01"
}
