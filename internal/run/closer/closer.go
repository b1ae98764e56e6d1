// Package closer calls the methods and the cleanups that close a value. It does
// not list methods by reflection, so programs that link it stay small.
package closer

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/rvalue"
)

// The methods that close a value with no tag to say so, best first.
const (
	Shutdown = "Shutdown"
	Close    = "Close"
)

type (
	shutdowner     interface{ Shutdown(context.Context) error }
	closerCtxError interface{ Close(context.Context) error }
	closerCtx      interface{ Close(context.Context) }
	closerError    interface{ Close() error }
	closer         interface{ Close() }
)

// Of returns the name of the method that closes v, or "".
func Of(v any) string {
	switch v.(type) {
	case shutdowner:
		return Shutdown
	case closerCtxError, closerCtx, closerError, closer:
		return Close
	}
	return ""
}

// OfType is Of for the methods that t declares.
func OfType(t reflect.Type) string {
	switch {
	case t.NumMethod() == 0:
		return ""
	case t.Kind() != reflect.Interface:
		return Of(reflect.Zero(t).Interface())
	case implements[shutdowner](t):
		return Shutdown
	case implements[closerCtxError](t), implements[closerCtx](t), implements[closerError](t), implements[closer](t):
		return Close
	}
	return ""
}

func implements[I any](t reflect.Type) bool { return t.Implements(reflect.TypeFor[I]()) }

// Call calls the method of v that is called Shutdown or Close, if v has it.
func Call(ctx context.Context, v any, name string) error {
	if v, ok := v.(shutdowner); ok && name == Shutdown {
		return v.Shutdown(ctx)
	}
	switch v := v.(type) {
	case closerCtxError:
		return v.Close(ctx)
	case closerCtx:
		v.Close(ctx)
	case closerError:
		return v.Close()
	case closer:
		v.Close()
	}
	return nil
}

// CallFunc calls f, a func that takes at most a context. It returns the error
// that f returns, if any, after waiting for the context that f returns, if any.
func CallFunc(ctx context.Context, f any) error {
	fn := reflect.ValueOf(f)
	if rvalue.IsNil(fn) {
		return nil
	}
	switch f := f.(type) {
	case func():
		f()
		return nil
	case context.CancelFunc:
		f()
		return nil
	case func() error:
		return f()
	case func(context.Context):
		f(ctx)
		return nil
	case func(context.Context) error:
		return f(ctx)
	}
	return callReflected(ctx, fn)
}

// callReflected stands apart for its large frame, for which the goroutine that
// closes a request's environment would have to grow its stack.
func callReflected(ctx context.Context, fn reflect.Value) error {
	args := []reflect.Value{reflect.ValueOf(ctx)}
	var working context.Context
	var err error
	for _, result := range fn.Call(args[:fn.Type().NumIn()]) {
		if result.Type() == reflect.TypeFor[error]() {
			err = rvalue.As[error](result)
		} else {
			working = rvalue.As[context.Context](result)
		}
	}
	return Await(working, err)
}

// Await returns err, or if that is nil, waits for the end of the context that a
// method returned with it. One that can never end stands for no work.
func Await(working context.Context, err error) error {
	if err == nil && working != nil && working.Done() != nil {
		<-working.Done()
	}
	return err
}
