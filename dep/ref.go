package dep

import (
	"context"
	"errors"
)

// ErrOutOfScope is the panic value of a [Ref] that is used with a context in
// which it is not in scope.
var ErrOutOfScope = errors.New("dep: the Ref is out of scope: use a context derived from the one that WithRef returned")

// A Ref is a scoped reference. A change is seen only under the context that
// [Ref.Set] or [Ref.Modify] returns, so a return or a panic undoes it, and
// sibling goroutines never see it. A Ref is safe for concurrent use. The zero
// Ref is in scope nowhere.
type Ref[T any] struct {
	fallback *T // nil unless it is in scope everywhere
}

// NewRef returns a Ref that is in scope everywhere, and holds fallback wherever
// it has not been changed.
func NewRef[T any](fallback T) *Ref[T] { return &Ref[T]{fallback: &fallback} }

// WithRef returns a Ref that holds v, and the context under which it is in scope.
func WithRef[T any](ctx context.Context, v T) (context.Context, *Ref[T]) {
	r := new(Ref[T])
	return context.WithValue(ctx, r, &v), r
}

// Lookup returns r's value under ctx, and whether r is in scope there.
func (r *Ref[T]) Lookup(ctx context.Context) (T, bool) {
	if v, ok := ctx.Value(r).(*T); ok {
		return *v, true
	}
	if r.fallback != nil {
		return *r.fallback, true
	}
	var zero T
	return zero, false
}

// Get returns r's value under ctx. It panics with [ErrOutOfScope] if r is not
// in scope there.
func (r *Ref[T]) Get(ctx context.Context) T {
	v, ok := r.Lookup(ctx)
	if !ok {
		panic(ErrOutOfScope)
	}
	return v
}

// Set returns a context under which r holds v. It panics as [Ref.Get] does.
func (r *Ref[T]) Set(ctx context.Context, v T) context.Context {
	return r.Modify(ctx, func(T) T { return v })
}

// Modify returns a context under which r holds f of its value under ctx. Others
// may be using that value, so f must not change it in place. Modify panics as
// [Ref.Get] does.
func (r *Ref[T]) Modify(ctx context.Context, f func(T) T) context.Context {
	v := f(r.Get(ctx))
	return context.WithValue(ctx, r, &v)
}
