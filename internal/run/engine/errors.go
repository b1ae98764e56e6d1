package engine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/plan"
)

var (
	// ErrClosed is the cause of a request that comes too late.
	ErrClosed = errors.New("already closed")
	// ErrDone is what a runner returns to stop the application without an error.
	ErrDone = errors.New("the application is done")

	errNilContext  = errors.New("the context is nil: pass context.Background() or t.Context()")
	errNotInParent = fmt.Errorf("%w: the parent has not built it", plan.ErrMissing)
	errOff         = fmt.Errorf("%w: its condition turns it off", plan.ErrMissing)
)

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
func (p *Program) buildError(s *step, err error) error {
	doing := "build " + p.Label(s.index)
	if s.Role == plan.Condition {
		doing = "decide if=" + s.Name
	}
	if s.Provider != nil {
		doing += " with " + s.Provider.Name()
	}
	var users []string
	for _, user := range p.consumers()(s.index) {
		users = append(users, p.Label(user))
	}
	if len(users) > 0 {
		doing += " (needed by " + strings.Join(users, ", needed by ") + ")"
	}
	return &componentError{doing, err}
}

func (p *Program) errorAt(verb string, s *step, err error) error {
	return &componentError{verb + " " + p.Label(s.index), err}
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

func joinAll(errs []error) (all error) {
	for _, err := range errs {
		all = join(all, err)
	}
	return all
}

// only reports whether err says nothing but what harmless accepts: each error
// that it joins is such an error, or wraps one.
func only(err error, harmless func(error) bool) bool {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		errs := joined.Unwrap()
		return len(errs) > 0 && !slices.ContainsFunc(errs, func(e error) bool { return !only(e, harmless) })
	}
	if inner := errors.Unwrap(err); inner != nil {
		return only(inner, harmless)
	}
	return err != nil && harmless(err)
}

// Some errors are known by their text, since importing their packages would link
// them into every program.
const (
	httpServerClosed  = "http: Server closed"
	netClosed         = "use of closed network connection"
	grpcServerStopped = "grpc: the server has been stopped"
)

// saysStopped reports whether err, which wraps no other, says that a runner was
// told to stop.
func saysStopped(err error) bool {
	switch err.Error() {
	case httpServerClosed, netClosed, grpcServerStopped:
		return true
	}
	return errors.Is(err, context.Canceled) || errors.Is(err, ErrClosed) || errors.Is(err, ErrDone)
}

// saysClosedUnder is saysStopped for a runner that is stopped by closing it, and
// so finds its input gone.
func saysClosedUnder(err error) bool {
	return saysStopped(err) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) || errors.Is(err, fs.ErrClosed)
}

// closedAlready reports whether a closer's error only says that there was nothing
// left to close. A write to a closed file is lost work, and does not count.
func closedAlready(err error) bool {
	var onFile *fs.PathError
	if errors.As(err, &onFile) && onFile.Op == "write" {
		return false
	}
	return only(err, func(err error) bool { return errors.Is(err, fs.ErrClosed) || err.Error() == netClosed })
}
