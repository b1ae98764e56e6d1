package dep

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/run/handle"
)

// A Lazy is a handle on a component that is built at the first [Lazy.Get]. It
// can be a constructor's parameter or an environment's field. Copies share the
// component, and are safe for concurrent use.
type Lazy[T any] handle.Lazy[T]

// Get returns the component, building it and what it needs if they are not
// built yet. A build that fails is tried again by the next Get.
//
// ctx bounds the wait only: the component is built with its environment's
// context, and stays for other callers if this one gives up. Get fails once the
// component's turn to close has come.
func (l Lazy[T]) Get(ctx context.Context) (T, error) { return handle.Lazy[T](l).Get(ctx) }

// Ready returns a Lazy that yields v, for calling a constructor by hand.
func Ready[T any](v T) Lazy[T] { return Lazy[T](handle.NewLazy[T](&ready[T]{v})) }

type ready[T any] struct{ v T }

func (r *ready[T]) Get(context.Context) (reflect.Value, error) {
	return reflect.ValueOf(&r.v).Elem(), nil
}

// An Env is the environment that is being built, as a constructor's parameter.
// [Get], [Lookup] and [Named] on it build what is asked for on demand, and the
// component that asked is closed before it. An Env may be kept, and is safe for
// concurrent use.
type Env handle.Env
