package planner

import (
	"context"
	"reflect"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/rtype"
)

// This file calls constructors and methods where no code has been generated.

// A plainFrame holds an environment that has no generated wiring.
type plainFrame[E any] struct{ env E }

func (f *plainFrame[E]) Call(int, engine.Step) error { panic("knot: there is no generated code") }
func (f *plainFrame[E]) Fresh() engine.Frame         { return new(plainFrame[E]) }

func (f *plainFrame[E]) Slots() (env, hidden reflect.Value) {
	return reflect.ValueOf(&f.env).Elem(), reflect.Value{}
}

// build returns the value of a node whose source is Call or Fill.
func build(n *graph.Node, s engine.Step) (reflect.Value, error) {
	if n.Source == plan.Fill {
		return argument(s, &n.Args[0]), nil
	}
	p := n.Provider
	var few [8]reflect.Value
	args := few[:0]
	for i := range n.Args {
		args = append(args, argument(s, &n.Args[i]))
	}
	var results []reflect.Value
	if fn := p.Origin.(*constructor).fn; p.Variadic {
		results = fn.CallSlice(args)
	} else {
		results = fn.Call(args)
	}
	if last := results[len(results)-1]; p.Err && !last.IsNil() {
		return last, last.Interface().(error)
	}
	if p.Cleanup {
		s.Cleanup(results[1].Interface())
	}
	return results[0], nil
}

func argument(s engine.Step, a *graph.Arg) reflect.Value {
	t := rtype.Reflect(a.Type)
	switch a.Kind {
	case graph.Component:
		return s.Need(a.Node)
	case graph.LazyHandle:
		return handle.MakeLazy(t, s.Getter(a.Node))
	case graph.BuildContext:
		return reflect.ValueOf(s.Context())
	case graph.EnvHandle:
		return reflect.ValueOf(dep.Env(s.Env()))
	case graph.OpenEnv:
		return reflect.ValueOf(s.Self())
	case graph.View:
		view := reflect.New(rtype.Reflect(graph.Deref(a.Type)))
		for i := range a.Fields {
			view.Elem().Field(a.Fields[i].Field.Index).Set(argument(s, &a.Fields[i]))
		}
		if t.Kind() == reflect.Pointer {
			return view
		}
		return view.Elem()
	}
	return reflect.Zero(t)
}

// A binder returns a method of a value, by name. It is a parameter because a
// program that can reach one keeps all its unused methods.
type binder func(v reflect.Value, name string) reflect.Value

// method returns the method of t that has this name, or nothing if name is empty.
func (bind binder) method(t reflect.Type, name string) engine.Method {
	if name == "" {
		return engine.Method{}
	}
	return engine.Method{
		Call: func(ctx context.Context, v any) error {
			return engine.CallFunc(ctx, bind(reflect.ValueOf(v), name).Interface())
		},
		TakesContext: bind.signature(t, name).NumIn() > 0,
	}
}

func (bind binder) signature(t reflect.Type, name string) reflect.Type {
	if t.Kind() == reflect.Interface {
		m, _ := t.MethodByName(name)
		return m.Type
	}
	return bind(reflect.Zero(t), name).Type()
}
