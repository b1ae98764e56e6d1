package advice

import (
	"fmt"
	"reflect"

	"github.com/knot/knot/internal/run/proxy"
)

// A Call holds the arguments and results of one call, numbered as in
// [Method.Params] and [Method.Results]. Copies of it refer to the same call.
// It is valid until the handler that received it returns, and may panic if it is
// used later. It is not safe for concurrent use. For either, see [Call.Clone].
type Call struct {
	site  *proxy.Site
	frame any // that site can inspect
	turn  proxy.Turn
}

// Args returns a shallow copy of the arguments.
func (c Call) Args() []any { return c.args().values() }

// Results returns a shallow copy of the results. They are zero until the next
// handler or [Call.SetResults] has set them.
func (c Call) Results() []any { return c.results().values() }

// SetResults sets every result but the trailing error; nil stands for the nil
// of any type that has one. It panics if their number or a type is wrong.
func (c Call) SetResults(results ...any) {
	slots := c.results()
	if len(results) != slots.len() {
		given := make([]reflect.Type, len(results))
		for i, r := range results {
			given[i] = reflect.TypeOf(r)
		}
		panic(fmt.Errorf("advice: %s has results %v, not %v", c.name(), slots.types(), given))
	}
	for i, r := range results {
		switch slot := slots.at(i); {
		case r == nil && hasNil(slot.Kind()):
			slot.SetZero()
		case r != nil && reflect.TypeOf(r).AssignableTo(slot.Type()):
			slot.Set(reflect.ValueOf(r))
		default:
			panic(slots.mismatch(i, reflect.TypeOf(r)))
		}
	}
}

func hasNil(k reflect.Kind) bool {
	switch k {
	case reflect.Chan, reflect.Func, reflect.Interface, reflect.Map, reflect.Pointer, reflect.Slice, reflect.UnsafePointer:
		return true
	}
	return false
}

// Clone returns a call with a shallow copy of c's arguments and results. It can
// be passed to the next handler on another goroutine, or after c's has returned.
func (c Call) Clone() Call {
	frame := reflect.New(c.site.Frame)
	frame.Elem().Set(c.values())
	return Call{site: c.site, frame: frame.Interface()}
}

// Arg returns a pointer to argument i, to read or change it in place. It panics
// unless there is such an argument and its declared type is T.
func Arg[T any](c Call, i int) *T { return pointer[T](c.args(), i) }

// Result is like [Arg] for result i.
func Result[T any](c Call, i int) *T { return pointer[T](c.results(), i) }

func pointer[T any](s slots, i int) *T {
	if i < 0 || i >= s.len() {
		panic(fmt.Errorf("advice: %s has no %s %d of type %v: its %[2]ss are %[5]v", s.call.name(), s.noun, i, reflect.TypeFor[T](), s.types()))
	}
	p, ok := s.at(i).Addr().Interface().(*T)
	if !ok {
		panic(s.mismatch(i, reflect.TypeFor[T]()))
	}
	return p
}

// values returns the struct that holds the arguments and results.
func (c Call) values() reflect.Value { return reflect.ValueOf(c.site.Inspect(c.frame, c.turn)).Elem() }

func (c Call) name() string { return fullName(c.site.Component, c.site.Name) }

func (c Call) args() slots { return slots{c, "argument", 0, c.site.Args} }

func (c Call) results() slots { return slots{c, "result", c.site.Args, len(c.site.Values)} }

// slots are the arguments or the results of a call: a range of its frame's values.
type slots struct {
	call       Call
	noun       string
	start, end int
}

func (s slots) len() int { return s.end - s.start }

func (s slots) at(i int) reflect.Value {
	return s.call.values().FieldByIndex(s.call.site.Values[s.start+i].Index)
}

func (s slots) values() []any {
	values := make([]any, s.len())
	for i := range values {
		values[i] = s.at(i).Interface()
	}
	return values
}

func (s slots) types() []reflect.Type {
	types := make([]reflect.Type, s.len())
	for i := range types {
		types[i] = s.at(i).Type()
	}
	return types
}

func (s slots) mismatch(i int, given reflect.Type) error {
	return fmt.Errorf("advice: %s %d of %s has type %v, not %v", s.noun, i, s.call.name(), s.at(i).Type(), given)
}

func (s slots) copyFrom(other slots) {
	for i := range s.len() {
		s.at(i).Set(other.at(i))
	}
}

func (s slots) clear() {
	for i := range s.len() {
		s.at(i).SetZero()
	}
}
