package proxy

import (
	"context"
	"reflect"
	"sync"
	"sync/atomic"
)

// StandIn returns a value of type t that forwards to what resolve returns.
//
// Calls run resolve, perhaps concurrently and with no lock held, until it has
// succeeded; from then on they go straight to the component. An error from
// resolve is the call's error, or its panic value if it has no error result.
//
// After untie, methods with an error result ask resolve on every call, so that
// it can say that the component is closed. The others have no way to say so,
// and go on forwarding.
func StandIn(t reflect.Type, resolve func(ctx context.Context) (reflect.Value, error)) (v reflect.Value, untie func()) {
	kind := kindOf(t)
	s := &standIn{typ: t, methods: kind.Methods(), resolve: resolve}
	shell := kind.New(s, nil)
	s.connect = shell.Connect
	return shell.Value, s.untie
}

type standIn struct {
	typ     reflect.Type
	methods []Method
	resolve func(context.Context) (reflect.Value, error)
	connect func(method int, target any)

	mu     sync.Mutex // orders the changes of target and untied
	target atomic.Value
	untied atomic.Bool
}

func (s *standIn) Route(_ context.Context, method int) any { return s.current(method) }

func (s *standIn) current(method int) any {
	target := s.target.Load()
	if s.methods[method].HasError && s.untied.Load() {
		return nil
	}
	return target
}

func (s *standIn) Call(ctx context.Context, method int, frame any) error {
	resolveCtx := ctx
	if ctx == nil {
		resolveCtx = context.Background()
	}
	v, err := s.resolve(resolveCtx)
	if err != nil {
		return s.methods[method].report(err)
	}
	target := box(s.typ, v).Addr().Interface()
	s.change(func() { s.target.Store(target) })
	return s.methods[method].Invoke(ctx, target, frame)
}

func (s *standIn) untie() { s.change(func() { s.untied.Store(true) }) }

// change runs f and brings the shell up to date with it.
func (s *standIn) change(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
	for i := range s.methods {
		s.connect(i, s.current(i))
	}
}
