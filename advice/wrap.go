package advice

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"strings"

	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/scope"
)

func init() {
	proxy.Advise = func(t reflect.Type, v reflect.Value, component string, env *scope.Env, list any) (reflect.Value, error) {
		return wrap(t, v, component, env, list.([]Advice))
	}
}

// Wrap returns component with a around its calls. The first is outermost. The
// nil funcs of a record stay nil.
//
// T is a func, a record, or an interface with a generated proxy. Wrap panics
// with an error if it is not, if component is nil, or if advice refuses a method.
func Wrap[T any](component T, a ...Advice) T {
	proxy.Enable()
	t := reflect.TypeFor[T]()
	v, err := wrap(t, reflect.ValueOf(&component).Elem(), typeName(t), nil, a)
	if err != nil {
		panic(fmt.Errorf("advice.Wrap: %w", err))
	}
	if proxy.IsNil(v) {
		panic(fmt.Errorf("advice.Wrap: the %v is nil", t))
	}
	return v.Interface().(T)
}

// typeName returns the name of t without its package and type arguments, or
// all of t if it has no name.
func typeName(t reflect.Type) string {
	if t.Name() == "" && t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if name, _, _ := strings.Cut(t.Name(), "["); name != "" {
		return name
	}
	return t.String()
}

func wrap(t reflect.Type, v reflect.Value, component string, env *scope.Env, list []Advice) (reflect.Value, error) {
	chain := Chain(list...)
	return proxy.Intercept(t, v, component, env, func(site *proxy.Site) (proxy.Handler, error) {
		h, err := apply(chain, describe(site))
		if err != nil || reflect.ValueOf(h).Pointer() == reflect.ValueOf(invoke).Pointer() {
			return nil, err
		}
		return func(ctx context.Context, frame any) error {
			err := h(ctx, Call{site, frame, proxy.TurnOf(frame)})
			if err != nil && !site.HasError {
				panic(fmt.Errorf("%s has no error result, and its advice failed: %w", fullName(component, site.Name), err))
			}
			return err
		}, nil
	})
}

// invoke is the innermost handler of every method. It is not a closure, so its
// address tells whether all advice returned next.
func invoke(ctx context.Context, call Call) error {
	return call.site.Invoke(ctx, call.frame, call.turn)
}

// apply returns the handler that a makes for m, or its refusal. A run-time
// error is a bug and no refusal, so that panic goes on.
func apply(a Advice, m Method) (h Handler, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case runtime.Error:
			panic(r)
		case error:
			err = fmt.Errorf("cannot advise %s: %w", fullName(m.Component, m.Name), r)
		default:
			err = fmt.Errorf("cannot advise %s: %v", fullName(m.Component, m.Name), r)
		}
	}()
	return a(m, invoke), nil
}

// refuse rejects the method that is being wrapped.
func refuse(format string, args ...any) {
	panic(fmt.Errorf(format, args...))
}

func describe(site *proxy.Site) Method {
	m := Method{Component: site.Component, Name: site.Name, HasContext: site.HasContext, HasError: site.HasError}
	for i, v := range site.Values {
		p := Param{Name: v.Name, Type: v.Type}
		if i < site.Args {
			m.Params = append(m.Params, p)
		} else {
			m.Results = append(m.Results, p)
		}
	}
	return m
}
