package proxy

import (
	"context"
	"fmt"
	"reflect"
	"strings"

	"github.com/knot/knot/internal/run/scope"
)

// A Site is one method of one advised component.
type Site struct {
	Method
	Component string
	Env       *scope.Env

	target any
	pool   pool
}

// Invoke makes on the component the call that frame holds. It panics if the turn
// of that call is over.
func (s *Site) Invoke(ctx context.Context, frame any, turn Turn) error {
	f, isPooled := frame.(*Pooled)
	if !isPooled {
		return s.Method.Invoke(ctx, s.target, frame)
	}
	if !f.begin(turn) {
		return s.Method.Invoke(ctx, s.target, s.Inspect(frame, turn))
	}
	err := s.Method.Invoke(ctx, s.target, f.Frame)
	f.end()
	return err
}

// Inspect returns the pointer to the struct of frame. It panics if the turn of
// that call is over.
func (s *Site) Inspect(frame any, turn Turn) any {
	values, err := s.pool.inspect(frame, turn)
	if err != nil {
		panic(fmt.Errorf("%s: %w", strings.TrimSuffix(s.Component+"."+s.Name, "."), err))
	}
	return values
}

// A Handler runs the call that frame holds, under the contract of Core.Call. The
// frame may be a *Pooled.
type Handler func(ctx context.Context, frame any) error

// Intercept returns a proxy for v whose methods run the handlers that
// handlerFor returns. A method that gets a nil Handler is called directly, and
// a nil func is not offered. If none gets one, there is no proxy.
func Intercept(t reflect.Type, v reflect.Value, component string, env *scope.Env, handlerFor func(*Site) (Handler, error)) (reflect.Value, error) {
	if err := Check(t); err != nil {
		return reflect.Value{}, err
	}
	v = box(t, v)
	if IsNil(v) {
		return v, nil
	}
	kind := kindOf(t)
	methods := kind.Methods()
	a := &advised{env: env, target: box(t, v).Addr().Interface(), sites: make([]Site, len(methods)), handlers: make([]Handler, len(methods))}
	isInterface, needed := t.Kind() == reflect.Interface, false
	for i, m := range methods {
		if !isInterface && funcOf(v, i).IsNil() {
			continue
		}
		a.sites[i] = Site{Method: m, Component: component, Env: env, target: a.target}
		h, err := handlerFor(&a.sites[i])
		if err != nil {
			return reflect.Value{}, err
		}
		a.handlers[i] = h
		needed = needed || h != nil
	}
	if !needed {
		return v, nil
	}
	shell := kind.New(a, a.target)
	for i, h := range a.handlers {
		switch {
		case h != nil:
		case isInterface:
			shell.Connect(i, a.target)
		default:
			funcOf(shell.Value, i).Set(funcOf(v, i))
		}
	}
	return shell.Value, nil
}

type advised struct {
	env      *scope.Env
	target   any
	sites    []Site // by method, like the handlers
	handlers []Handler
}

func (a *advised) component() any { return reflect.ValueOf(a.target).Elem().Interface() }

func (*advised) Route(context.Context, int) any { return nil }

func (a *advised) Call(ctx context.Context, method int, frame any) error {
	return a.handlers[method](ctx, frame)
}
