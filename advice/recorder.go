package advice

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/internal/run/callerr"
)

// A Recorder keeps the calls that pass through its advice, for a test to check.
// The zero Recorder is ready to use, and is safe for concurrent use.
type Recorder struct {
	mu    sync.Mutex
	calls []RecordedCall
}

// A RecordedCall is one call. Args and Results are shallow copies, but an argument
// that is a slice is copied with the slices in it, since callers reuse buffers. A
// call that is still running has neither Results nor Err; one that panicked has an
// Err that says so.
type RecordedCall struct {
	Method  Method
	Args    []any
	Results []any
	Err     error
}

// Advice is the [Advice] that records. Pass the method value, rec.Advice.
func (r *Recorder) Advice(m Method, next Handler) Handler {
	return func(ctx context.Context, call Call) error {
		args := copySlices(reflect.ValueOf(call.Args()), nil).Interface().([]any)
		r.mu.Lock()
		i := len(r.calls)
		r.calls = append(r.calls, RecordedCall{Method: m, Args: args})
		r.mu.Unlock()

		err := callerr.ErrPanicked
		defer func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.calls[i].Results, r.calls[i].Err = call.Results(), err
		}()
		err = next(ctx, call)
		return err
	}
}

// copySlices returns a copy of v if that is a slice, and otherwise v. outer has the
// slices that v lies in, for one that holds itself.
func copySlices(v reflect.Value, outer []reflect.Value) reflect.Value {
	if v.Kind() == reflect.Interface && !v.IsNil() {
		v = v.Elem()
	}
	isSame := func(other reflect.Value) bool { return other.Pointer() == v.Pointer() && other.Len() == v.Len() }
	if v.Kind() != reflect.Slice || v.IsNil() || slices.ContainsFunc(outer, isSame) {
		return v
	}
	c := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
	reflect.Copy(c, v)
	if elem := v.Type().Elem().Kind(); elem == reflect.Slice || elem == reflect.Interface {
		outer = append(outer, v)
		for i := range c.Len() {
			c.Index(i).Set(copySlices(v.Index(i), outer))
		}
	}
	return c
}

// Calls returns the calls so far, in the order in which they began.
func (r *Recorder) Calls() []RecordedCall {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.calls)
}
