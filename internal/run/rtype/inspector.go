package rtype

import (
	"reflect"

	"github.com/knot/knot/internal/model/graph"
)

// Inspector implements graph.Inspector. A program that mentions it keeps every
// exported method of every type, so only FixEnv does.
type Inspector struct{}

func (Inspector) Methods(t graph.Type) []graph.Method {
	var methods []graph.Method
	rt := Reflect(t)
	for i := range rt.NumMethod() {
		m := rt.Method(i)
		if rt.Kind() != reflect.Interface {
			m.Type = reflect.Zero(rt).Method(i).Type() // without the receiver
		}
		methods = append(methods, graph.Method{Name: m.Name, Type: Of(m.Type)})
	}
	return methods
}

func (Inspector) PointerTo(t graph.Type) graph.Type { return Of(reflect.PointerTo(Reflect(t))) }
