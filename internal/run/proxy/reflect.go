package proxy

import (
	"context"
	"reflect"
	"strconv"
)

var (
	contextType = reflect.TypeFor[context.Context]()
	errorType   = reflect.TypeFor[error]()
)

// reflectKind makes the proxies of a func or record type with reflect.MakeFunc.
func reflectKind(t reflect.Type) *Kind {
	var methods []Method
	if t.Kind() == reflect.Func {
		methods = append(methods, describeFunc(0, "", t))
	} else {
		record := reflect.Indirect(empty(t)).Type()
		for i := range record.NumField() {
			methods = append(methods, describeFunc(i, record.Field(i).Name, record.Field(i).Type))
		}
	}
	return &Kind{
		Methods: func() []Method { return methods },
		New: func(core Core, _ any) Shell {
			v := empty(t)
			for i := range methods {
				fn := funcOf(v, i)
				fn.Set(reflect.MakeFunc(fn.Type(), func(in []reflect.Value) []reflect.Value {
					return methods[i].forward(core, i, in)
				}))
			}
			// Core.Route gives the same answers, and is not what is slow here.
			return Shell{Value: v, Connect: func(int, any) {}}
		},
	}
}

// empty returns a func or record of type t whose funcs can be set.
func empty(t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	if t.Kind() == reflect.Pointer {
		v.Set(reflect.New(t.Elem()))
	}
	return v
}

func describeFunc(method int, name string, fn reflect.Type) Method {
	hasContext := fn.NumIn() > 0 && fn.In(0) == contextType
	hasError := fn.NumOut() > 0 && fn.Out(fn.NumOut()-1) == errorType
	var fields []reflect.StructField
	for i := range fn.NumIn() {
		if i > 0 || !hasContext {
			fields = append(fields, reflect.StructField{Name: "A" + strconv.Itoa(len(fields)), Type: fn.In(i)})
		}
	}
	for i := range fn.NumOut() {
		if i < fn.NumOut()-1 || !hasError {
			fields = append(fields, reflect.StructField{Name: "R" + strconv.Itoa(i), Type: fn.Out(i)})
		}
	}
	var m Method
	m = NewMethod(name, reflect.StructOf(fields), hasContext, hasError, func(ctx context.Context, target, frame any) error {
		return m.invoke(ctx, method, reflect.ValueOf(frame).Elem(), target)
	})
	return m
}

// forward does by reflection what the body of a generated method does.
func (m *Method) forward(core Core, i int, in []reflect.Value) []reflect.Value {
	ctx, args := context.Background(), in
	if m.HasContext {
		ctx, _ = in[0].Interface().(context.Context)
		args = in[1:]
	}
	if target := core.Route(ctx, i); target != nil {
		return callFunc(target, i, in)
	}
	frame := reflect.New(m.Frame)
	for j, arg := range args {
		frame.Elem().Field(j).Set(arg)
	}
	err := core.Call(ctx, i, frame.Interface())
	out := make([]reflect.Value, 0, m.Frame.NumField()-m.Args+1)
	for j := m.Args; j < m.Frame.NumField(); j++ {
		out = append(out, frame.Elem().Field(j))
	}
	if m.HasError {
		out = append(out, reflect.ValueOf(&err).Elem())
	}
	return out
}

// invoke does by reflection what a generated Invoker does.
func (m *Method) invoke(ctx context.Context, i int, frame reflect.Value, target any) error {
	in := make([]reflect.Value, 0, m.Args+1)
	if m.HasContext {
		in = append(in, reflect.ValueOf(&ctx).Elem())
	}
	for j := range m.Args {
		in = append(in, frame.Field(j))
	}
	out := callFunc(target, i, in)
	var err error
	if m.HasError {
		err, _ = out[len(out)-1].Interface().(error)
		out = out[:len(out)-1]
	}
	for j, result := range out {
		frame.Field(m.Args + j).Set(result)
	}
	return err
}

func callFunc(target any, method int, in []reflect.Value) []reflect.Value {
	fn := funcOf(reflect.ValueOf(target).Elem(), method)
	if fn.Type().IsVariadic() {
		return fn.CallSlice(in)
	}
	return fn.Call(in)
}
