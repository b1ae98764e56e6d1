package dep

import (
	"context"
	"fmt"
	"reflect"

	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/scope"
)

// Local returns a context under which v takes the place of the component in the
// field of type T that is tagged local. Every call of that field with the
// context, from any depth, reaches v, inside the field's advice. A method with
// no leading context reaches the usual component. Lazy builds and env.Keyed
// opens outlive the call that starts them, so they do not see v.
//
// v gets the caller's context, so if it calls the field it reaches itself. To
// decorate the usual component, keep that in a field Usual, tag the local
// one from=Usual,local, and wrap Usual.
//
// T must be the field's type, so write it out when v is an implementation:
// dep.Local[Mailer](ctx, fake). Local panics if v is nil, or if T is not a type
// that a local field can have.
func Local[T any](ctx context.Context, v T) context.Context {
	t := reflect.TypeFor[T]()
	if t.Kind() != reflect.Interface && !proxy.Can(t) {
		panic(fmt.Errorf("dep.Local: no local field can have type %v: give the field's type, as in dep.Local[Mailer](ctx, v)", t))
	}
	if proxy.IsNil(reflect.ValueOf(&v).Elem()) {
		panic(fmt.Errorf("dep.Local: the %v is nil", t))
	}
	return scope.With(ctx, v)
}
