package advice

import (
	"context"
	"slices"
	"time"
)

// Timeout returns advice that gives the context of each call a deadline d from
// its start. The call runs on the caller's goroutine, so it ends early only if
// it heeds its context.
//
// The context is cancelled when the call returns, unless it succeeds with a
// result that may still be using it, such as *sql.Rows, a channel, an iterator
// or an *http.Response. That stays usable until the deadline.
//
// It leaves alone a method with no context, and every method if d is zero. It
// refuses a negative d.
func Timeout(d time.Duration) Advice {
	return func(m Method, next Handler) Handler {
		if d < 0 {
			refuse("Timeout's duration is negative: %v", d)
		}
		if !m.HasContext || d == 0 {
			return next
		}
		streams := slices.ContainsFunc(m.Results, func(p Param) bool { return mayStream(p.Type) })
		return func(ctx context.Context, call Call) error {
			ctx, cancel := context.WithTimeout(ctx, d)
			inUse := false
			defer func() {
				if !inUse {
					cancel()
				}
			}()
			err := next(ctx, call)
			inUse = streams && err == nil
			return err
		}
	}
}
