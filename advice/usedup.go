package advice

import (
	"reflect"
	"slices"
	"time"
)

// cursorTypes are readers, and the well-known iterators that have no Next.
var cursorTypes = []reflect.Type{
	readerType,
	reflect.TypeFor[interface{ Scan() bool }](),              // bufio.Scanner
	reflect.TypeFor[interface{ Read() ([]string, error) }](), // csv.Reader
	reflect.TypeFor[interface {
		More() bool
		Decode(any) error
	}](), // json.Decoder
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
	return slices.ContainsFunc(cursorTypes, methods.Implements) || hasAdvancingNext(methods)
}

// hasAdvancingNext reports whether t has a Next method, other than that of a linked
// list's element or of a schedule.
func hasAdvancingNext(t reflect.Type) bool {
	// With a constant name, the linker keeps only the methods that are called so.
	method, ok := t.MethodByName("Next")
	if !ok {
		return false
	}
	next, params := method.Type, method.Type.NumIn()
	if t.Kind() != reflect.Interface {
		params-- // the receiver
	}
	givesOwnType := next.NumOut() == 1 && (next.Out(0) == t || reflect.PointerTo(next.Out(0)) == t)
	isLink := params == 0 && givesOwnType
	isSchedule := params == 1 && next.In(next.NumIn()-1) == reflect.TypeFor[time.Time]()
	return !isLink && !isSchedule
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
