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
	"github.com/knot/knot/internal/run/rvalue"
)

// This file calls constructors where no code has been generated.

// A plainFrame holds an environment that has no generated wiring.
type plainFrame[E any] struct {
	noCode
	env   E
	owner *engine.Life
}

// noCode has the methods of a frame that the engine calls only for generated code.
type noCode struct{}

func (noCode) Call(engine.Step) error { panic("knot: there is no generated code") }

func (noCode) CallEach(context.Context, engine.Batch) (int, error) {
	panic("knot: there is no generated code")
}

func (f *plainFrame[E]) Fresh(owner *engine.Life) engine.Frame { return &plainFrame[E]{owner: owner} }

func (f *plainFrame[E]) Slots() (env, hidden reflect.Value) {
	return reflect.ValueOf(&f.env).Elem(), reflect.Value{}
}

// build fills a struct, calls a constructor or prepares the call of a decorator.
func build(n *graph.Node, s engine.Step) (reflect.Value, error) {
	switch {
	case n.Source == plan.Fill:
		return arguments{step: s}.value(&n.Args[0]), nil
	case n.Role == plan.Decorator:
		s.Bind(engine.Method{Call: func(_ context.Context, pointer any) error {
			v := reflect.ValueOf(pointer).Elem()
			results, err := arguments{step: s, original: v}.call(n, n.Provider.Origin.(*constructor).fn)
			if err == nil {
				v.Set(results[0])
			}
			return err
		}})
		return reflect.Value{}, nil
	}
	results, err := arguments{step: s}.call(n, n.Provider.Origin.(*constructor).fn)
	if err != nil {
		return reflect.Value{}, err
	}
	if n.Provider.Cleanup {
		s.Cleanup(results[1].Interface())
	}
	return results[0], nil
}

// arguments finds the values of the arguments of one call.
type arguments struct {
	step     engine.Step
	ctx      context.Context // in place of the constructor's, for a method
	original reflect.Value   // for a decorator
}

// call calls fn, which has the signature of n's provider.
func (in arguments) call(n *graph.Node, fn reflect.Value) ([]reflect.Value, error) {
	var few [8]reflect.Value
	args := few[:0]
	for i := range n.Args {
		args = append(args, in.value(&n.Args[i]))
	}
	var results []reflect.Value
	if n.Provider.Variadic {
		results = fn.CallSlice(args)
	} else {
		results = fn.Call(args)
	}
	if n.Provider.Err {
		return results, rvalue.As[error](results[len(results)-1])
	}
	return results, nil
}

func (in arguments) value(a *graph.Arg) reflect.Value {
	s, t := in.step, rtype.Reflect(a.Type)
	switch a.Kind {
	case graph.Original:
		return in.original
	case graph.Component:
		return s.Need(a.Node)
	case graph.LazyHandle:
		return handle.MakeLazy(t, s.Getter(a.Node))
	case graph.BuildContext:
		if in.ctx != nil {
			return reflect.ValueOf(in.ctx)
		}
		return reflect.ValueOf(s.Context())
	case graph.EnvHandle:
		return reflect.ValueOf(dep.Env(s.Env()))
	case graph.OpenEnv:
		return reflect.ValueOf(s.Self())
	case graph.View:
		view := reflect.New(rtype.Reflect(graph.Deref(a.Type)))
		for i := range a.Fields {
			view.Elem().Field(a.Fields[i].Field.Index).Set(in.value(&a.Fields[i]))
		}
		if t.Kind() == reflect.Pointer {
			return view
		}
		return view.Elem()
	}
	return reflect.Zero(t)
}
