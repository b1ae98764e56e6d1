// Package handle holds the insides of dep.Lazy and dep.Env, so that the engine
// can make them without package dep exporting a way to.
package handle

import (
	"context"
	"fmt"
	"reflect"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rvalue"
)

// A Getter yields one component, building it if need be.
type Getter interface {
	Get(ctx context.Context) (reflect.Value, error)
}

// Lazy is the underlying type of dep.Lazy. Package graph reads T from the first
// field.
type Lazy[T any] struct {
	_      [0]*T
	getter Getter
}

// NewLazy returns the handle that gets its value from g.
func NewLazy[T any](g Getter) Lazy[T] { return Lazy[T]{getter: g} }

// MakeLazy is NewLazy for a dep.Lazy type that is known at run time only.
func MakeLazy(t reflect.Type, g Getter) reflect.Value {
	v := reflect.New(t).Elem()
	SetLazy(v, g)
	return v
}

// SetLazy makes a variable of a dep.Lazy type get its value from g.
func SetLazy(lazy reflect.Value, g Getter) {
	*rvalue.Field(lazy, 1).Addr().Interface().(*Getter) = g
}

var errZeroLazy = fmt.Errorf("%w: the dep.Lazy is not set, because if= turned it off or it came neither from an environment nor from dep.Ready", plan.ErrMissing)

// Get returns the component.
func (l Lazy[T]) Get(ctx context.Context) (v T, err error) {
	if l.getter == nil {
		return v, errZeroLazy
	}
	got, err := l.getter.Get(ctx)
	if err != nil {
		return v, err
	}
	return rvalue.As[T](got), nil
}

// Force is Get for a dep.Lazy whose type is known at run time only.
func Force(ctx context.Context, lazy reflect.Value) (reflect.Value, error) {
	g, ok := rvalue.Field(lazy, 1).Interface().(Getter)
	if !ok {
		return reflect.Value{}, errZeroLazy
	}
	return g.Get(ctx)
}

// A Resolver is an environment as one constructor sees it.
type Resolver interface {
	// Has reports whether Lookup would find a component. It builds nothing.
	Has(t reflect.Type) bool
	// Lookup returns the component for t, or if field is set the one so called.
	Lookup(t reflect.Type, field string) (reflect.Value, error)
}

// Env is the underlying type of dep.Env.
type Env struct{ resolver Resolver }

// NewEnv returns the handle for r.
func NewEnv(r Resolver) Env { return Env{r} }

// Resolver returns nil for the zero Env.
func (e Env) Resolver() Resolver { return e.resolver }
