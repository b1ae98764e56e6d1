package advice

import (
	"reflect"
	"slices"
)

// cursorTypes are readers, and the well-known iterators that have no Next.
var cursorTypes = []reflect.Type{
	readerType,
	reflect.TypeFor[interface{ Scan() bool }](),              // bufio.Scanner
	reflect.TypeFor[interface{ Read() ([]string, error) }](), // csv.Reader
	reflect.TypeFor[interface {
		InputOffset() int64
		Decode(any) error
	}](), // json.Decoder and xml.Decoder
	reflect.TypeFor[interface{ RecvMsg(any) error }](),  // a stream of gRPC
	reflect.TypeFor[interface{ HasMorePages() bool }](), // a paginator of the AWS SDK
}

// isUsedUp reports whether reading a result of type t leaves less of it for the
// next reader.
func isUsedUp(t reflect.Type) bool { return holds(t, isCursor) }

func isCursor(t reflect.Type) bool {
	if isPlain(t) {
		return false // each copy of it is read apart
	}
	methods := t
	if t.Kind() != reflect.Pointer && t.Kind() != reflect.Interface {
		methods = reflect.PointerTo(t)
	}
	_, isMultipart := methods.MethodByName("NextPart")
	return isMultipart || slices.ContainsFunc(cursorTypes, methods.Implements) || hasAdvancingNext(methods)
}

// hasAdvancingNext reports whether t has a Next method that moves it on. That of a
// linked list's element, of a schedule or of a page with a cursor does not.
func hasAdvancingNext(t reflect.Type) bool {
	// With a constant name, the linker keeps only the methods that are called so.
	method, ok := t.MethodByName("Next")
	if !ok {
		return false
	}
	next, first := method.Type, 0
	if t.Kind() == reflect.Pointer {
		first = 1 // after the receiver
		if _, getsCopy := t.Elem().MethodByName("Next"); getsCopy && !sharesState(t.Elem()) {
			return false
		}
	}
	for i := first; i < next.NumIn(); i++ {
		if p := next.In(i); isPlain(p) && p.Kind() != reflect.Int {
			return false // it is told where to go on from, and not merely how far
		}
	}
	givesOwnType := next.NumOut() == 1 && next.Out(0) == t
	return !givesOwnType || next.NumIn() > first
}

// sharesState reports whether a copy of a t can move the original on. A slice is
// not counted, since the place in it would be the copy's own.
func sharesState(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || isPlain(t) {
		return t.Kind() != reflect.Slice && !isPlain(t)
	}
	for i := range t.NumField() {
		if sharesState(t.Field(i).Type) {
			return true
		}
	}
	return false
}

// hasUsedUpResult reports whether an interface among call's results holds a value
// that is used up by reading it.
func hasUsedUpResult(call Call) bool {
	results := call.results()
	for i := range results.len() {
		v := results.at(i)
		if v.Kind() != reflect.Interface || v.IsNil() {
			continue
		}
		if t := v.Elem().Type(); isReadFrom(t) || isUsedUp(t) {
			return true
		}
	}
	return false
}
