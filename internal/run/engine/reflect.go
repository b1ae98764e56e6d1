package engine

import (
	"reflect"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rtype"
)

// reflect fills the slot of a node that has no generated code.
func (l *Life) reflect(s *step) (err error) {
	var v reflect.Value
	switch s.Source {
	case graph.Input:
		return nil
	case graph.Ready:
		if s.IsInput() {
			return nil // Validate may have changed it since it was stored
		}
		v = s.Provider.Origin.(*ready).value
	case graph.Call:
		v, err = l.call(s)
	case graph.Fill:
		v = l.argument(s, &s.Args[0])
	case graph.Alias:
		v = l.need(s, s.Needs[0].To)
	case graph.Select:
		v = l.within(l.slot(l.step(s.Of)), s)
	case graph.Group:
		v = l.group(s)
	case graph.Handle:
		v = handle.MakeLazy(s.t, Step{l, s}.Lazy(0))
	case graph.Force:
		v, err = handle.Force(l.waitContext(), l.slot(l.step(s.Twin)))
	case graph.StandIn:
		v, l.holds[s.hold].untie = proxy.StandIn(s.t, Step{l, s}.Lazy(0).Get)
	}
	if err == nil {
		l.slot(s).Set(v)
	}
	return err
}

func (l *Life) call(s *step) (reflect.Value, error) {
	p := s.Provider
	var few [8]reflect.Value
	args := sized(few[:], len(s.Args))
	for i := range s.Args {
		args[i] = l.argument(s, &s.Args[i])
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
		Step{l, s}.Cleanup(results[1].Interface())
	}
	return results[0], nil
}

func (l *Life) argument(s *step, a *graph.Arg) reflect.Value {
	t := rtype.Reflect(a.Type)
	switch a.Kind {
	case graph.Component:
		return l.need(s, a.Node)
	case graph.LazyHandle:
		return handle.MakeLazy(t, &getter{l, s, l.step(a.Node)})
	case graph.BuildContext:
		return reflect.ValueOf(Step{l, s}.Context())
	case graph.EnvHandle:
		return reflect.ValueOf(dep.Env(Step{l, s}.Env()))
	case graph.OpenEnv:
		return l.public.Addr()
	case graph.View:
		view := reflect.New(rtype.Reflect(graph.Deref(a.Type)))
		for i := range a.Fields {
			view.Elem().Field(a.Fields[i].Field.Index).Set(l.argument(s, &a.Fields[i]))
		}
		if t.Kind() == reflect.Pointer {
			return view
		}
		return view.Elem()
	}
	return reflect.Zero(t)
}

func (l *Life) group(s *step) reflect.Value {
	var v reflect.Value
	if s.t.Kind() == reflect.Map {
		v = reflect.MakeMap(s.t)
	} else {
		v = reflect.MakeSlice(s.t, 0, len(s.Needs))
	}
	for _, e := range s.Needs {
		if member := l.step(e.To); s.t.Kind() == reflect.Map {
			v.SetMapIndex(reflect.ValueOf(member.Name), l.slot(member))
		} else {
			v = reflect.Append(v, l.slot(member))
		}
	}
	return v
}
