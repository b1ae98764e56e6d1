package dep

import (
	"context"
	"fmt"
	"reflect"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/rtype"
	"github.com/knot/knot/internal/run/rvalue"
)

var (
	// ErrMissing is matched by the error of a lookup or a build that found no
	// component for a type or a name.
	ErrMissing = graph.ErrMissing
	// ErrAmbiguous is matched by the error of one that found several.
	ErrAmbiguous = graph.ErrAmbiguous
)

// Has reports whether [Lookup] would find a T in env. It builds nothing.
func Has[T any](env any) bool {
	t := reflect.TypeFor[T]()
	if r := resolver(env); r != nil {
		return r.Has(t)
	}
	if _, ok := remembered[T](env); ok {
		return true
	}
	_, _, err := find(env, t, "")
	return err == nil
}

// Get is [Lookup], but panics with its error. In a constructor that was given
// an [Env], that panic becomes the error of the build.
func Get[T any](env any) T {
	v, err := Lookup[T](env)
	if err != nil {
		panic(err)
	}
	return v
}

// Lookup returns the component of env that the selection rule chooses for T.
//
// env is a struct, a pointer to one, or an [Env]. Lookup sees its exported
// fields and those of its modules and parents. A nil field counts as absent. A
// field of type Lazy[T] is built if need be. The error matches [ErrMissing] or
// [ErrAmbiguous] if there is no single component.
func Lookup[T any](env any) (T, error) {
	if v, ok := remembered[T](env); ok {
		return v, nil
	}
	return lookup[T](env, reflect.TypeFor[T](), "")
}

// Named is [Lookup] for the component that has the given field name, or a path
// such as "Config.DSN".
func Named[T any](env any, field string) (T, error) {
	if field == "" {
		var zero T
		return zero, fmt.Errorf("dep.Named needs a field name: %w", ErrMissing)
	}
	return lookup[T](env, reflect.TypeFor[T](), field)
}

func lookup[T any](env any, t reflect.Type, field string) (component T, err error) {
	var v reflect.Value
	if r := resolver(env); r != nil {
		v, err = r.Lookup(t, field)
	} else {
		v, err = read(env, t, field)
	}
	if err != nil {
		return component, err
	}
	return rvalue.As[T](v), nil
}

func resolver(env any) handle.Resolver {
	switch e := env.(type) {
	case Env:
		return handle.Env(e).Resolver()
	case *Env:
		if e != nil {
			return handle.Env(*e).Resolver()
		}
	}
	return nil
}

func read(env any, t reflect.Type, field string) (reflect.Value, error) {
	n, v, err := find(env, t, field)
	if err == nil && n.Role == plan.Target {
		return handle.Force(context.Background(), v)
	}
	return v, err
}

// find returns the component's node and its field, which may hold a Lazy.
func find(env any, t reflect.Type, field string) (*graph.Node, reflect.Value, error) {
	s := reflect.ValueOf(env)
	if reflect.Indirect(s).Kind() != reflect.Struct {
		return nil, s, fmt.Errorf("look up %s: %w: the environment must be a struct, a non-nil pointer to one, or a dep.Env; got %T",
			rtype.Of(t), ErrMissing, env)
	}
	g := rtype.Of(reflect.Indirect(s).Type()).Layout()
	query := graph.Lookup{Type: rtype.Of(t), Field: field}
	if field == "" && recall(s.Type(), t) == nil {
		remember(s.Type(), t, g)
	}
	query.Present = func(n *graph.Node) bool { return present(g, n, s) }
	n, problem := g.Lookup(query)
	if problem != nil {
		return nil, s, *problem
	}
	return n, rvalue.At(s, n.Place.Index), nil
}

func present(g *graph.Graph, n *graph.Node, env reflect.Value) bool {
	if behindLazy(g, n) {
		return false
	}
	v := rvalue.At(env, n.Place.Index)
	return !rvalue.IsNil(v) && (g.Value(n).Role != plan.Target || !v.IsZero())
}

// behindLazy reports whether n is a field of a value that a Lazy yields, and so
// has no place in the struct.
func behindLazy(g *graph.Graph, n *graph.Node) bool {
	return n.Role == plan.Part && (g.Nodes[n.Of].Role == plan.Target || behindLazy(g, g.Nodes[n.Of]))
}
