package planner

import (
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

// reflection is the coder of an environment with no generated wiring.
type reflection struct{}

func (reflection) complete(c engine.Code, n *graph.Node, s *plan.Step) engine.Code {
	if s.Start != "" || s.Run != "" || s.Close.Method != "" {
		c.Methods = &engine.Methods{
			Start: method(n.Type, s.Start), Run: method(n.Type, s.Run), Stop: method(n.Type, s.Stop), Close: method(n.Type, s.Close.Method),
		}
	}
	return c
}

func (reflection) build(g *graph.Graph, s engine.Step) (reflect.Value, error) {
	switch n := g.Nodes[s.Index()]; n.Role {
	case plan.Condition:
		s.Decide(readBool(s.Need(n.Of), n.Reads))
	case plan.StartCall, plan.RunCall:
		s.Bind(methodWithArguments(s, n, g.MethodName(n)))
	default:
		return build(n, s)
	}
	return reflect.Value{}, nil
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
	signature := graph.CalledType(t, name, rtype.Inspector{}).Signature()
	return engine.Method{
		Call:         func(ctx context.Context, v any) error { return closer.CallFunc(ctx, bound(v, name).Interface()) },
		TakesContext: len(signature.Params) > 0,
	}
}

// methodWithArguments returns the call that the helper n prepares.
func methodWithArguments(s engine.Step, n *graph.Node, name string) engine.Method {
	return engine.Method{TakesContext: n.Context, Call: func(ctx context.Context, v any) error {
		_, err := arguments{step: s, ctx: ctx}.call(n, bound(v, name))
		return err
	}}
}

// bound returns the method of v that has this name, or else v, which is then a
// func that runs itself.
func bound(v any, name string) reflect.Value {
	if m := reflect.ValueOf(v).MethodByName(name); m.IsValid() {
		return m
	}
	return reflect.ValueOf(v)
}
