package engine

import (
	"reflect"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/proxy"
)

// evaluate fills the slot of a step that has no generated code.
func (l *Life) evaluate(s *step) (err error) {
	var v reflect.Value
	switch s.Source {
	case plan.Input:
		return nil
	case plan.Ready:
		if s.isInput() {
			return nil // Validate may have changed it since it was stored
		}
		v = s.code.Value
	case plan.Call, plan.Fill:
		v, err = s.code.Build(Step{l, s})
	case plan.Alias:
		v = l.need(s, s.Needs[0].To)
	case plan.Select:
		v = l.within(l.slot(l.step(s.Of)), s)
	case plan.Group:
		v = l.group(s)
	case plan.Handle:
		v = handle.MakeLazy(s.code.Type, Step{l, s}.Lazy(0))
	case plan.Force:
		v, err = handle.Force(l.waitContext(), l.slot(l.step(s.Twin)))
	case plan.StandIn:
		v, l.holds[s.hold].untie = proxy.StandIn(s.code.Type, Step{l, s}.Lazy(0).Get)
	}
	if err == nil {
		l.slot(s).Set(v)
	}
	return err
}

func (l *Life) group(s *step) reflect.Value {
	var v reflect.Value
	if s.code.Type.Kind() == reflect.Map {
		v = reflect.MakeMap(s.code.Type)
	} else {
		v = reflect.MakeSlice(s.code.Type, 0, len(s.Needs))
	}
	for _, e := range s.Needs {
		if member := l.step(e.To); s.code.Type.Kind() == reflect.Map {
			v.SetMapIndex(reflect.ValueOf(member.Name), l.slot(member))
		} else {
			v = reflect.Append(v, l.slot(member))
		}
	}
	return v
}
