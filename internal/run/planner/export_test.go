package planner

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/engine"
)

// FixType is Fix for a struct type that was made at run time.
func FixType(ctx context.Context, t reflect.Type, opts []Option) (*engine.Life, error) {
	return fix(ctx, t, &madeFrame{t: t}, opts)
}

// A madeFrame is a plainFrame for such a type.
type madeFrame struct {
	t     reflect.Type
	env   reflect.Value
	owner *engine.Life
}

func (f *madeFrame) Call(int, engine.Step) error { panic("there is no generated code") }

func (f *madeFrame) Fresh(owner *engine.Life) engine.Frame {
	return &madeFrame{f.t, reflect.New(f.t).Elem(), owner}
}

func (f *madeFrame) Slots() (env, hidden reflect.Value) { return f.env, reflect.Value{} }
