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
	noCode
	t     reflect.Type
	env   reflect.Value
	owner *engine.Life
}

func (f *madeFrame) Fresh(owner *engine.Life) engine.Frame {
	return &madeFrame{t: f.t, env: reflect.New(f.t).Elem(), owner: owner}
}

func (f *madeFrame) Slots() (env, hidden reflect.Value) { return f.env, reflect.Value{} }
