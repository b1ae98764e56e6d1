package planner

import (
	"cmp"
	"context"
	"reflect"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/closer"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/rtype"
	"github.com/knot/knot/internal/run/rvalue"
)

// This file calls methods by name, where no code has been generated. A program
// that can reach it keeps all its unused methods, so only FixEnv does.

// addReflectedCode supplies the calls of the methods that tags name.
func addReflectedCode(c *engine.Code, g *graph.Graph, n *graph.Node, s *plan.Step) {
	switch n.Role {
	case plan.Condition:
		c.Build = func(step engine.Step) (reflect.Value, error) {
			step.Decide(readBool(step.Need(n.Of), n.Reads))
			return reflect.Value{}, nil
		}
	case plan.StartCall:
		c.Build = bindCall(n, g.Nodes[n.Of].Tags().Start)
	case plan.RunCall:
		c.Build = bindCall(n, g.Nodes[n.Of].Tags().Run)
	}
	if s.Start != "" || s.Run != "" || s.Close.Method != "" {
		c.Methods = &engine.Methods{
			Start: method(n.Type, s.Start), Run: method(n.Type, s.Run), Stop: method(n.Type, s.Stop), Close: method(n.Type, s.Close.Method),
		}
	}
}

func readBool(input reflect.Value, member *plan.Member) bool {
	v := rvalue.At(input, member.Index)
	if member.Method == "" {
		return v.Bool()
	}
	if v.Kind() != reflect.Pointer && v.Kind() != reflect.Interface {
		v = v.Addr()
	}
	return v.MethodByName(member.Method).Call(nil)[0].Bool()
}

// method returns the call of a method of t that takes at most a context, or
// nothing if name is empty.
func method(t graph.Type, name string) engine.Method {
	if name == "" {
		return engine.Method{}
	}
	signature := cmp.Or(graph.MethodType(t, name, rtype.Inspector{}), t).Signature()
	return engine.Method{
		Call:         func(ctx context.Context, v any) error { return closer.CallFunc(ctx, bound(v, name).Interface()) },
		TakesContext: len(signature.Params) > 0,
	}
}

// bindCall returns the code of a helper whose method takes components.
func bindCall(n *graph.Node, name string) func(engine.Step) (reflect.Value, error) {
	return func(s engine.Step) (reflect.Value, error) {
		s.Bind(engine.Method{TakesContext: n.Context, Call: func(ctx context.Context, v any) error {
			_, err := arguments{step: s, ctx: ctx}.call(n, bound(v, name))
			return err
		}})
		return reflect.Value{}, nil
	}
}

// bound returns the method of v that has this name, or else v, which is then a
// func that runs itself.
func bound(v any, name string) reflect.Value {
	if m := reflect.ValueOf(v).MethodByName(name); m.IsValid() {
		return m
	}
	return reflect.ValueOf(v)
}
