package proxy_test

import (
	"context"
	"errors"
	"io"
	"reflect"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/scope"
	"github.com/knot/knot/test/support/proxytest"
	"github.com/knot/knot/test/support/waitgroup"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	store = proxytest.Store
	named = proxytest.Named

	// These have no generated proxies.
	reflectedRecord proxytest.Record
	reflectedGreet  proxytest.Greet
)

var errBroken = errors.New("broken")

func pass(_ advice.Method, next advice.Handler) advice.Handler {
	return func(ctx context.Context, call advice.Call) error { return next(ctx, call) }
}

func standIn[T any](resolve func() (T, error)) (T, func()) {
	v, untie := proxy.StandIn(reflect.TypeFor[T](), func(context.Context) (reflect.Value, error) {
		v, err := resolve()
		return reflect.ValueOf(v), err
	})
	return v.Interface().(T), untie
}

func local[T any](usual T) T {
	return proxy.Local(reflect.TypeFor[T](), reflect.ValueOf(usual), nil).Interface().(T)
}

func advise[T any](v T, a ...advice.Advice) (T, error) {
	wrapped, err := proxy.Advise(reflect.TypeFor[T](), reflect.ValueOf(v), "Users", &scope.Env{Self: new(int)}, a)
	if err == nil {
		v, _ = wrapped.Interface().(T)
	}
	return v, err
}

func record(s store) proxytest.Record { return proxytest.Record{Get: s.Get, Len: s.Len} }

// A shape presents a store as one kind of callable type.
type shape[T any] struct {
	from func(store) T
	view func(T) proxytest.Record
}

var (
	asInterface = shape[store]{func(s store) store { return s }, record}
	asRecord    = shape[proxytest.Record]{record, func(r proxytest.Record) proxytest.Record { return r }}
	asReflected = shape[*reflectedRecord]{
		func(s store) *reflectedRecord {
			r := reflectedRecord(record(s))
			return &r
		},
		func(r *reflectedRecord) proxytest.Record { return proxytest.Record(*r) },
	}
)

func (s shape[T]) get(t *testing.T, ctx context.Context, v T) string {
	t.Helper()
	name, err := s.view(v).Get(ctx, 1)
	assert.NoError(t, err)
	return name
}

func TestCan(t *testing.T) {
	for want, types := range map[bool][]reflect.Type{
		true: {reflect.TypeFor[store](), reflect.TypeFor[func()](), reflect.TypeFor[reflectedRecord](), reflect.TypeFor[*reflectedRecord]()},
		false: {
			reflect.TypeFor[io.Reader](), reflect.TypeFor[any](), reflect.TypeFor[named](), reflect.TypeFor[struct{}](),
			reflect.TypeFor[**reflectedRecord](), reflect.TypeFor[*func()](), reflect.TypeFor[struct{ f func() }](), reflect.TypeFor[struct{ N int }](),
		},
	} {
		for _, typ := range types {
			assert.Equal(t, want, proxy.Can(typ), "%v", typ)
		}
	}
}

func TestStandIn(t *testing.T) {
	t.Run("interface", asInterface.testStandIn)
	t.Run("record", asRecord.testStandIn)
	t.Run("reflected", asReflected.testStandIn)
}

func (s shape[T]) testStandIn(t *testing.T) {
	failure, asked := errBroken, 0
	v, untie := standIn(func() (T, error) { asked++; return s.from(named("real")), failure })

	_, err := s.view(v).Get(t.Context(), 1)
	assert.Same(t, errBroken, err)
	assert.PanicsWithValue(t, errBroken, func() { s.view(v).Len() })

	failure = nil
	assert.Equal(t, "real", s.get(t, t.Context(), v))
	assert.Equal(t, 4, s.view(v).Len())
	assert.Equal(t, 3, asked)

	failure = errBroken
	untie()
	_, err = s.view(v).Get(t.Context(), 1)
	assert.Same(t, errBroken, err)
	assert.Equal(t, 4, s.view(v).Len())
}

func TestUntieWinsOverAConcurrentTie(t *testing.T) {
	for range 200 {
		var closed atomic.Bool
		v, untie := standIn(func() (store, error) {
			if closed.Load() {
				return nil, errBroken
			}
			return named("real"), nil
		})
		var wg waitgroup.Group
		for range 4 {
			wg.Go(func() { _ = v.Reset() })
		}
		closed.Store(true)
		untie()
		wg.Wait()
		require.ErrorIs(t, v.Reset(), errBroken)
	}
}

func TestLocal(t *testing.T) {
	t.Run("interface", asInterface.testLocal)
	t.Run("record", asRecord.testLocal)
	t.Run("reflected", asReflected.testLocal)
}

func (s shape[T]) testLocal(t *testing.T) {
	field, err := advise(local(s.from(named("usual"))), pass)
	require.NoError(t, err)
	ctx := scope.With(t.Context(), s.from(named("swapped")))
	assert.Equal(t, "usual", s.get(t, t.Context(), field))
	assert.Equal(t, "usual", s.get(t, nil, field))
	assert.Equal(t, "swapped", s.get(t, ctx, field))
	assert.Equal(t, len("usual"), s.view(field).Len())

	assert.Equal(t, "usual", s.get(t, scope.With(t.Context(), field), field), "the field as its own Local")
	assert.Equal(t, "swapped", s.get(t, scope.With(scope.With(ctx, field), advice.Wrap(field, pass)), field))
	assert.Equal(t, "other", s.get(t, scope.With(t.Context(), local(s.from(named("other")))), field), "another local field")

	reentrant := &proxytest.FakeStore{GetFunc: func(got context.Context, _ int) (string, error) {
		assert.Same(t, ctx, got)
		return "fake", nil
	}}
	ctx = scope.With(ctx, s.from(reentrant))
	assert.Equal(t, "fake", s.get(t, ctx, field))

	lent, loan := scope.Lend(t.Context(), s.from(named("lent")), "lease", nil)
	assert.Equal(t, "lent", s.get(t, lent, field))
	loan.End()
	assert.Equal(t, "usual", s.get(t, lent, field))
}

func TestAnAdvisedLocalValueIsReachedFromAnyDepth(t *testing.T) {
	field := local[store](named("usual"))
	countdown, err := advise[store](&proxytest.FakeStore{GetFunc: func(ctx context.Context, n int) (string, error) {
		if n == 0 {
			return "swapped", nil
		}
		return field.Get(ctx, n-1)
	}}, pass)
	require.NoError(t, err)
	assert.Equal(t, "swapped", asInterface.get(t, scope.With(t.Context(), countdown), field))
}

func TestLocalFunc(t *testing.T) {
	usual := func(context.Context, string) (string, error) { return "usual", nil }
	generated, reflected := local[proxytest.Greet](usual), local[reflectedGreet](usual)
	ctx := scope.With(scope.With(t.Context(), generated), reflected)
	for _, greet := range []proxytest.Greet{generated, proxytest.Greet(reflected)} {
		got, err := greet(ctx, "")
		assert.NoError(t, err)
		assert.Equal(t, "usual", got)
	}
}

func TestNilFuncsStayNil(t *testing.T) {
	partial := proxytest.Record{Len: named("x").Len}
	assert.Nil(t, local(partial).Get)
	assert.Nil(t, local(reflectedRecord(partial)).Get)
	assert.Nil(t, advice.Wrap(partial, pass).Get)
	reflected := reflectedRecord(partial)
	assert.Nil(t, advice.Wrap(&reflected, pass).Get)

	v, err := advise[store](nil, pass)
	assert.NoError(t, err)
	assert.Nil(t, v)
}

func TestAdviseReportsRefusals(t *testing.T) {
	refuse := func(advice.Method, advice.Handler) advice.Handler { panic(errBroken) }
	_, err := advise[store](named(""), advice.When(advice.Match("Len"), refuse))
	assert.ErrorIs(t, err, errBroken)
	assert.EqualError(t, err, "cannot advise Users.Len: broken")

	_, err = advise[io.Reader](nil, pass)
	assert.ErrorContains(t, err, "//dep:proxy io.Reader")

	var methods []advice.Method
	assert.Panics(t, func() {
		_, _ = advise[store](named(""), func(advice.Method, advice.Handler) advice.Handler { panic(methods[0]) })
	}, "a bug in advice is no refusal")
}

func TestUnwrap(t *testing.T) {
	var raw store = named("raw")
	advised, err := advise(raw, pass)
	require.NoError(t, err)
	lazy, _ := standIn(func() (store, error) { return raw, nil })
	for _, v := range []store{advised, lazy, local(raw)} {
		inner, managed := proxy.Unwrap(advice.Wrap(v, pass))
		assert.True(t, managed)
		assert.True(t, inner == v)
	}
	for _, v := range []any{raw, advice.Wrap(advice.Wrap(raw, pass), pass)} {
		inner, managed := proxy.Unwrap(v)
		assert.False(t, managed)
		assert.Equal(t, raw, inner)
	}
	_, managed := proxy.Unwrap(struct{ store }{advised})
	assert.False(t, managed, "a decorator is not the proxy that it embeds")
}
