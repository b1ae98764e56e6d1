// Package drive checks that fakes and proxies hand on every argument, result,
// error and panic unchanged.
package drive

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"unsafe"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/proxy"
)

var checks []func()

// Add schedules the check of T. fakes is nil unless T is an interface.
func Add[T any](fakes *Fakes) bool {
	checks = append(checks, func() {
		if fakes == nil {
			check[T](nil)
			return
		}
		check[T](fakes.Plain)
		check[T](fakes.Spy)
		fakes.check(reflect.TypeFor[T]())
	})
	return true
}

// Run makes the checks, and panics at the first that fails.
func Run() {
	for _, check := range checks {
		check()
	}
	fmt.Println(len(checks), "types")
}

func check[T any](fake any) {
	var component T
	t, v := reflect.TypeFor[T](), reflect.ValueOf(&component).Elem()
	if fake != nil {
		component = fake.(T)
	} else if t.Kind() == reflect.Pointer {
		v.Set(reflect.New(t.Elem()))
	}
	// The funcs of the component, or the func fields of its fake.
	var spies []*spy
	switch t.Kind() {
	case reflect.Func:
		spies = append(spies, newSpy("", v))
	case reflect.Interface:
		for m := range t.Methods() {
			if m.IsExported() {
				spies = append(spies, newSpy(m.Name, fieldFor(fake, v, m)))
			}
		}
	default:
		for field, fn := range reflect.Indirect(v).Fields() {
			spies = append(spies, newSpy(field.Name, fn))
		}
	}

	advised := 0
	count := func(m advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			advised++
			clone := call.Clone()
			err := next(ctx, clone)
			call.SetResults(clone.Results()...)
			return err
		}
	}
	wrapped := advice.Wrap(component, count)
	standIn, _ := proxy.StandIn(t, func(context.Context) (reflect.Value, error) { return v, nil })
	for _, front := range []reflect.Value{v, reflect.ValueOf(&wrapped).Elem(), standIn, proxy.Local(t, v, nil)} {
		for _, s := range spies {
			s.check(t, front)
		}
	}
	if advised != 2*len(spies) {
		panic(fmt.Sprintf("%v: advice saw %d calls of %d methods", t, advised, len(spies)))
	}
}

// fieldFor returns the field of fake that the panic of the unset method names.
func fieldFor(fake any, v reflect.Value, m reflect.Method) reflect.Value {
	message, _ := catch(func() { call(v.MethodByName(m.Name), values(m.Type.Ins())) }).(string)
	_, field, ok := strings.Cut(message, "."+m.Name+" was called, but ")
	if !ok {
		panic(fmt.Sprintf("%T: unset %s panics with %q", fake, m.Name, message))
	}
	return reflect.ValueOf(fake).Elem().FieldByName(strings.TrimSuffix(field, " is not set"))
}

type spy struct {
	name     string
	in, out  []reflect.Value
	panicked any
}

func newSpy(name string, fn reflect.Value) *spy {
	s := &spy{name: name}
	fn.Set(reflect.MakeFunc(fn.Type(), func(in []reflect.Value) []reflect.Value {
		if s.panicked != nil {
			panic(s.panicked)
		}
		s.in, s.out = in, values(fn.Type().Outs())
		return s.out
	}))
	return s
}

func (s *spy) check(t reflect.Type, fn reflect.Value) {
	if t.Kind() == reflect.Interface {
		fn = fn.MethodByName(s.name)
	} else if t.Kind() != reflect.Func {
		fn = reflect.Indirect(fn).FieldByName(s.name)
	}
	in := values(fn.Type().Ins())
	s.in, s.out, s.panicked = nil, nil, nil
	out := call(fn, in)
	if !allSame(in, s.in) || !allSame(out, s.out) {
		panic(fmt.Sprintf("%v.%s: sent %v, arrived %v; returned %v, arrived %v", t, s.name, in, s.in, s.out, out))
	}
	s.panicked = new(int)
	if got := catch(func() { call(fn, in) }); got != s.panicked {
		panic(fmt.Sprintf("%v.%s: the panic became %v", t, s.name, got))
	}
}

func call(fn reflect.Value, in []reflect.Value) []reflect.Value {
	if fn.Type().IsVariadic() {
		return fn.CallSlice(in)
	}
	return fn.Call(in)
}

func catch(f func()) (panicked any) {
	defer func() { panicked = recover() }()
	f()
	return nil
}

var serial int

func values(types func(func(reflect.Type) bool)) (vs []reflect.Value) {
	for t := range types {
		v := reflect.New(t).Elem()
		fill(v)
		vs = append(vs, v)
	}
	return vs
}

// fill gives v a value that differs from the ones before it.
func fill(v reflect.Value) {
	serial++
	switch t := v.Type(); t.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64, reflect.Uint8, reflect.Float64:
		v.Set(reflect.ValueOf(serial).Convert(t))
	case reflect.String:
		v.SetString(fmt.Sprint(serial))
	case reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(t, 2, 3))
		fill(v.Index(0))
	case reflect.Map:
		v.Set(reflect.MakeMap(t))
	case reflect.Chan:
		v.Set(reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), 0))
	case reflect.Func:
		v.Set(reflect.MakeFunc(t, nil))
	case reflect.Array:
		fill(v.Index(0))
	case reflect.Struct:
		for field, part := range v.Fields() {
			if field.IsExported() {
				fill(part)
			}
		}
	case reflect.Interface:
		for _, x := range []any{errors.New("e"), context.WithValue(context.Background(), &serial, serial), strings.NewReader("r")} {
			if reflect.TypeOf(x).Implements(t) {
				v.Set(reflect.ValueOf(x))
			}
		}
	}
}

func allSame(a, b []reflect.Value) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if !same(a[i], b[i]) {
			return false
		}
	}
	return true
}

// same is ==, with funcs, maps and slices compared by identity.
func same(a, b reflect.Value) bool {
	switch a.Kind() {
	case reflect.Func:
		return closure(a) == closure(b)
	case reflect.Map, reflect.Slice:
		return a.Pointer() == b.Pointer() && a.Len() == b.Len()
	case reflect.Array:
		return same(a.Index(0), b.Index(0))
	case reflect.Struct:
		for i := range a.NumField() {
			if !same(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	}
	return a.Equal(b)
}

func closure(fn reflect.Value) unsafe.Pointer {
	p := reflect.New(fn.Type())
	p.Elem().Set(fn)
	return *(*unsafe.Pointer)(p.UnsafePointer())
}
