package advice

import (
	"context"
	"io"
	"reflect"
	"slices"
)

var closerTypes = []reflect.Type{
	reflect.TypeFor[io.Closer](),
	reflect.TypeFor[interface{ Close() }](),
	reflect.TypeFor[interface{ Close(context.Context) error }](),
	reflect.TypeFor[interface{ Close(context.Context) }](),
}

var (
	readerType = reflect.TypeFor[io.Reader]()
	rowType    = reflect.TypeFor[interface{ Scan(...any) error }]() // *sql.Row and *sql.Rows
)

// isStream reports whether a result of type t is consumed after its call has
// returned. A closer counts only as the result itself: further in, it is as
// likely to be plain data, such as a ticket with a Close method.
func isStream(t reflect.Type) bool {
	return isCloser(t) || holds(t, isReadFrom)
}

func isCloser(t reflect.Type) bool { return slices.ContainsFunc(closerTypes, t.Implements) }

// isReadFrom reports whether t is a channel, an iterator, a database's rows, or
// an interface like the body of an *http.Response.
func isReadFrom(t reflect.Type) bool {
	return t.Kind() == reflect.Chan || isIterator(t) || t.Implements(rowType) || t.Kind() == reflect.Interface && t.Implements(readerType)
}

func isIterator(t reflect.Type) bool {
	if t.Kind() != reflect.Func || t.NumIn() != 1 || t.NumOut() != 0 {
		return false
	}
	yield := t.In(0)
	return yield.Kind() == reflect.Func && yield.NumOut() == 1 && yield.Out(0).Kind() == reflect.Bool
}

// refuseStreams rejects m if it has a streaming result, for the given reason.
func refuseStreams(m Method, reason string) {
	for _, result := range m.Results {
		if isStream(result.Type) {
			refuse("its %v result is a stream, %s: return the values themselves, or leave the method out with advice.When", result.Type, reason)
		}
	}
}

// mayStream is isStream for when a wrong yes costs little. It counts any
// closer, reader, iterator, interface or func, at any depth.
func mayStream(t reflect.Type) bool {
	return holds(t, func(t reflect.Type) bool {
		return isCloser(t) || isReadFrom(t) || t.Implements(readerType) || isCursor(t) || t.Kind() == reflect.Interface || t.Kind() == reflect.Func
	})
}

// holds reports whether t, or the type of an element or an exported field at any
// depth, matches. An error never does.
func holds(t reflect.Type, match func(reflect.Type) bool) bool {
	seen := map[reflect.Type]bool{reflect.TypeFor[error](): true}
	var visit func(t reflect.Type) bool
	visit = func(t reflect.Type) bool {
		if seen[t] {
			return false
		}
		if seen[t] = true; match(t) {
			return true
		}
		switch t.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
			return visit(t.Elem())
		case reflect.Struct:
			for i := range t.NumField() {
				if f := t.Field(i); (f.IsExported() || f.Anonymous) && visit(f.Type) {
					return true
				}
			}
		}
		return false
	}
	return visit(t)
}
