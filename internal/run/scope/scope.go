// Package scope carries, in a context, the values that take the place of local
// components for one call tree: those of dep.Local, and the loans of
// advice.Lease. It also carries what other advice must know of those loans.
package scope

import (
	"context"
	"reflect"
	"slices"
)

// Env identifies the environment of one component. A nil *Env, as under
// advice.Wrap, is related to every environment.
type Env struct {
	Self      any   // a pointer to the environment's struct
	Ancestors []any // pointers to its parents' structs, and to theirs

	// Reach returns what the component can call.
	Reach func() Reach
}

// related reports whether e and other are one environment, or one descends
// from the other.
func (e *Env) related(other *Env) bool {
	return e == nil || other == nil || e.Self == other.Self ||
		slices.Contains(e.Ancestors, other.Self) || slices.Contains(other.Ancestors, e.Self)
}

// A Binding is a value that takes the place of the local component of one type.
type Binding struct {
	Value any   // a pointer to the value
	Loan  *Loan // nil for dep.Local

	typ   reflect.Type
	outer *Binding

	joiner any // set by Join

	// A Binding with no type is a note left by Skip or by WithRetry.
	skipped *Binding
	skipper any
	retry   *Retry
}

type innermostKey struct{}

func innermost(ctx context.Context) *Binding {
	if ctx == nil {
		return nil
	}
	b, _ := ctx.Value(innermostKey{}).(*Binding)
	return b
}

func push(ctx context.Context, b *Binding) context.Context {
	b.outer = innermost(ctx)
	return context.WithValue(ctx, innermostKey{}, b)
}

// With returns a context under which v is the local T of every environment.
func With[T any](ctx context.Context, v T) context.Context {
	return push(ctx, &Binding{typ: reflect.TypeFor[T](), Value: &v})
}

// Detach returns a context that has ctx's values, deadline and cancellation,
// but none of its Local values or loans. If there are none, that is ctx itself.
func Detach(ctx context.Context) context.Context {
	if innermost(ctx) == nil {
		return ctx
	}
	return context.WithValue(ctx, innermostKey{}, (*Binding)(nil))
}

// Find returns the innermost binding for type t that asker, a component of
// env, can see, or nil. It passes over loans that have ended.
func Find(ctx context.Context, t reflect.Type, env *Env, asker any) *Binding {
	var skipped []*Binding
	for b := innermost(ctx); b != nil; b = b.outer {
		switch {
		case b.skipped != nil && b.skipper == asker:
			skipped = append(skipped, b.skipped)
		case b.typ != t || slices.Contains(skipped, b):
		case b.Loan == nil || b.Loan.usableIn(env):
			return b
		}
	}
	return nil
}

// Skip returns a context under which Find passes over b for this asker alone.
func Skip(ctx context.Context, b *Binding, asker any) context.Context {
	return push(ctx, &Binding{skipped: b, skipper: asker})
}
