package proxy

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/scope"
)

// Local returns a value of type t whose calls go to the innermost Local value
// or loan of that type that env can see in their context, and else to usual.
// The nil funcs of a record stay nil.
func Local(t reflect.Type, usual reflect.Value, env *scope.Env) reflect.Value {
	usual = box(t, usual)
	kind := kindOf(t)
	l := &local{typ: t, methods: kind.Methods(), env: env, usual: usual.Addr().Interface()}
	shell := kind.New(l, l.usual)
	l.shell = shell.Value
	record := t.Kind() != reflect.Interface && t.Kind() != reflect.Func && !IsNil(usual)
	for i, m := range l.methods {
		if record && funcOf(usual, i).IsNil() {
			funcOf(shell.Value, i).SetZero()
		} else if !m.HasContext {
			shell.Connect(i, l.usual)
		}
	}
	return shell.Value
}

type local struct {
	typ     reflect.Type
	methods []Method
	env     *scope.Env
	usual   any
	shell   reflect.Value
}

func (l *local) Route(ctx context.Context, method int) any {
	b := scope.Find(ctx, l.typ, l.env, l)
	switch {
	case b == nil:
		return l.usual
	case b.Loan != nil || l.mayLeadBack(b, method):
		return nil
	}
	return b.Value
}

func (l *local) Call(ctx context.Context, method int, frame any) error {
	b := scope.Find(ctx, l.typ, l.env, l)
	for b != nil && b.Loan != nil && !b.Loan.Enter() {
		b = scope.Find(ctx, l.typ, l.env, l) // the loan has just ended
	}
	if b == nil {
		return l.methods[method].Invoke(ctx, l.usual, frame)
	}
	if b.Loan != nil {
		defer b.Loan.Leave()
	}
	if l.mayLeadBack(b, method) {
		ctx = scope.Skip(ctx, b, l)
	}
	return l.methods[method].Invoke(ctx, b.Value, frame)
}

// mayLeadBack reports whether b's value could be the local field itself, which
// would find b again without end. Funcs cannot be compared, so any func that
// has the code of a proxy counts.
func (l *local) mayLeadBack(b *scope.Binding, method int) bool {
	v := reflect.ValueOf(b.Value).Elem()
	if v.Kind() == reflect.Interface {
		core := coreOf(v.Interface())
		for a, ok := core.(*advised); ok; a, ok = core.(*advised) {
			core = coreOf(a.component())
		}
		return core != nil
	}
	return !IsNil(v) && funcOf(v, method).Pointer() == funcOf(l.shell, method).Pointer()
}
