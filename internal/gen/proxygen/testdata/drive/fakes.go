package drive

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Fakes are those of one interface: with no word, with calls, with zero, and with both.
type Fakes struct{ Plain, Spy, Stub, Both any }

// check needs every func of Spy to be set, and none of Stub or Both.
func (f *Fakes) check(t reflect.Type) {
	for m := range t.Methods() {
		if !m.IsExported() {
			continue
		}
		for _, fake := range []any{f.Stub, f.Both} {
			out := call(reflect.ValueOf(fake).MethodByName(m.Name), values(m.Type.Ins()))
			if slices.ContainsFunc(out, func(v reflect.Value) bool { return !v.IsZero() }) {
				panic(fmt.Sprintf("%T: unset %s gives %v", fake, m.Name, out))
			}
		}
		log := newLog(t, f.Both, m)
		log.checkArguments()
		log.checkConcurrently()
	}
	if extra := reflect.TypeOf(f.Stub).NumMethod() - reflect.TypeOf(f.Plain).NumMethod(); extra != 0 {
		panic(fmt.Sprintf("%T has %d more methods than a plain fake", f.Stub, extra))
	}
}

// A log is one method of a fake, with the methods that read and reset its calls.
type log struct {
	name                string
	method, read, reset reflect.Value
}

// newLog follows the documented rule for names: underscores are added to one that is taken.
func newLog(t reflect.Type, fake any, m reflect.Method) log {
	v := reflect.ValueOf(fake)
	added := func(name string, results int) reflect.Value {
		for ; !strings.HasSuffix(name, "____"); name += "_" {
			_, own := t.MethodByName(name)
			if method := v.MethodByName(name); !own && method.IsValid() && method.Type().NumOut() == results {
				return method
			}
		}
		panic(fmt.Sprintf("%T has no %s", fake, name))
	}
	return log{fmt.Sprintf("%T.%s", fake, m.Name), v.MethodByName(m.Name), added(m.Name+"Calls", 1), added("ResetCalls", 0)}
}

func (l log) calls() reflect.Value { return l.read.Call(nil)[0] }

func (l log) checkArguments() {
	l.reset.Call(nil)
	sent := [][]reflect.Value{values(l.method.Type().Ins()), values(l.method.Type().Ins())}
	for _, in := range sent {
		call(l.method, in)
	}
	calls := l.calls()
	if calls.Len() != len(sent) || calls.Type().Elem().NumField() != len(sent[0]) {
		panic(fmt.Sprintf("%s: recorded %v", l.name, calls))
	}
	for i, in := range sent {
		for k, arg := range in {
			field := calls.Index(i).Field(k)
			if !field.CanInterface() || field.Type() != arg.Type() || !kept(arg, field) {
				panic(fmt.Sprintf("%s: sent %v as argument %d, recorded %v", l.name, arg, k, field))
			}
		}
	}
	if first := calls.Index(0); first.NumField() > 0 && first.Addr().Pointer() == l.calls().Index(0).Addr().Pointer() {
		panic(l.name + ": the caller gets the fake's own slice")
	}
}

// kept reports whether field is arg, or for a slice a copy of it.
func kept(arg, field reflect.Value) bool {
	if arg.Kind() != reflect.Slice {
		return same(arg, field)
	}
	shared := arg.Pointer() == field.Pointer() && arg.Type().Elem().Size() > 0
	return !shared && arg.Len() == field.Len() && same(arg.Index(0), field.Index(0))
}

func (l log) checkConcurrently() {
	const callers, each = 4, 5
	in := values(l.method.Type().Ins())
	run := func(beside func()) {
		var wg sync.WaitGroup
		for range callers {
			wg.Go(func() {
				for range each {
					call(l.method, in)
					beside()
				}
			})
		}
		wg.Wait()
	}
	run(func() { l.reset.Call(nil) })
	l.reset.Call(nil)
	run(func() { l.calls() })
	if got := l.calls().Len(); got != callers*each {
		panic(fmt.Sprintf("%s: recorded %d calls of %d", l.name, got, callers*each))
	}
}
