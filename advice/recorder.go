package advice

import (
	"context"
	"slices"
	"sync"
)

// A Recorder keeps the calls that pass through its advice, for a test to check.
// The zero Recorder is ready to use, and is safe for concurrent use.
type Recorder struct {
	mu    sync.Mutex
	calls []RecordedCall
}

// A RecordedCall is one call. Args and Results are shallow copies. A call that
// is still running has neither Results nor Err; one that panicked has an Err
// that says so.
type RecordedCall struct {
	Method  Method
	Args    []any
	Results []any
	Err     error
}

// Advice is the [Advice] that records. Pass the method value, rec.Advice.
func (r *Recorder) Advice(m Method, next Handler) Handler {
	return func(ctx context.Context, call Call) error {
		r.mu.Lock()
		i := len(r.calls)
		r.calls = append(r.calls, RecordedCall{Method: m, Args: call.Args()})
		r.mu.Unlock()

		err := errPanicked
		defer func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.calls[i].Results, r.calls[i].Err = call.Results(), err
		}()
		err = next(ctx, call)
		return err
	}
}

// Calls returns the calls so far, in the order in which they began.
func (r *Recorder) Calls() []RecordedCall {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.calls)
}
