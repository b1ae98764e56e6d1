package engine

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/rvalue"
)

// The methods that close a component which has no cleanup, best first.
type (
	shutdowner     interface{ Shutdown(context.Context) error }
	closerCtxError interface{ Close(context.Context) error }
	closerCtx      interface{ Close(context.Context) }
	closerError    interface{ Close() error }
	closer         interface{ Close() }
)

func hasCloser(v any) bool {
	switch v.(type) {
	case shutdowner, closerCtxError, closerCtx, closerError, closer:
		return true
	}
	return false
}

// mayClose reports whether a value of type t can have a closer.
func mayClose(t reflect.Type) bool {
	return t.Kind() == reflect.Interface || t.NumMethod() > 0 && hasCloser(reflect.Zero(t).Interface())
}

func callCloser(ctx context.Context, v any) error {
	switch v := v.(type) {
	case shutdowner:
		return v.Shutdown(ctx)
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

// CallFunc calls a func that takes at most a context and returns at most an
// error, or closes a nested lifecycle.
func CallFunc(ctx context.Context, cleanup any) error {
	v := reflect.ValueOf(cleanup)
	if rvalue.IsNil(v) {
		return nil
	}
	switch f := cleanup.(type) {
	case func():
		f()
	case context.CancelFunc:
		f()
	case func() error:
		return f()
	case func(context.Context):
		f(ctx)
	case func(context.Context) error:
		return f(ctx)
	default:
		if v.Kind() != reflect.Func {
			return callCloser(ctx, cleanup)
		}
		args := []reflect.Value{reflect.ValueOf(ctx)}
		for _, result := range v.Call(args[:v.Type().NumIn()]) {
			return rvalue.As[error](result)
		}
	}
	return nil
}
