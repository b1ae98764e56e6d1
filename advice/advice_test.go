package advice_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/test/support/proxytest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type (
	store = proxytest.Store
	named = proxytest.Named
	greet = proxytest.Greet
	task  func(context.Context) error
)

var errBroken = errors.New("broken")

// around is the advice that runs f on every method.
func around(f func(ctx context.Context, call advice.Call, next advice.Handler) error) advice.Advice {
	return func(_ advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error { return f(ctx, call, next) }
	}
}

func echo(_ context.Context, name string) (string, error) { return name, nil }

// panicOf returns the error with which f panics.
func panicOf(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}

// refusal returns the error of wrapping a func of type F in a.
func refusal[F any](a advice.Advice) error {
	f := reflect.MakeFunc(reflect.TypeFor[F](), nil).Interface().(F)
	return panicOf(func() { advice.Wrap(f, a) })
}

func TestWrapDescribesEachMethodOnce(t *testing.T) {
	type generic[T any] func(int, context.Context, ...T) (error, bool)
	var got []advice.Method
	describe := func(m advice.Method, next advice.Handler) advice.Handler { got = append(got, m); return next }

	assert.Equal(t, named("raw"), advice.Wrap[store](named("raw"), describe), "no advice applies, so there is no proxy")
	advice.Wrap(generic[named](func(int, context.Context, ...named) (error, bool) { return nil, true }), describe)
	advice.Wrap(&proxytest.Record{Len: named("").Len}, describe)

	integer, text := reflect.TypeFor[int](), reflect.TypeFor[string]()
	assert.Equal(t, []advice.Method{
		{Component: "Store", Name: "Get", Params: []advice.Param{{"id", integer}}, Results: []advice.Param{{"name", text}}, HasContext: true, HasError: true},
		{Component: "Store", Name: "Len", Results: []advice.Param{{"", integer}}},
		{Component: "Store", Name: "Log", Params: []advice.Param{{"format", text}, {"args", reflect.TypeFor[[]any]()}}, HasContext: true},
		{Component: "Store", Name: "Reset", HasError: true},
		{
			Component: "generic",
			Params:    []advice.Param{{"", integer}, {"", reflect.TypeFor[context.Context]()}, {"", reflect.TypeFor[[]named]()}},
			Results:   []advice.Param{{"", reflect.TypeFor[error]()}, {"", reflect.TypeFor[bool]()}},
		},
		{Component: "Record", Name: "Len", Results: []advice.Param{{"", integer}}},
	}, got)
}

func TestTheFirstAdviceIsOutermost(t *testing.T) {
	add := func(s string) advice.Advice {
		return around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
			*advice.Arg[string](call, 0) += s
			return next(ctx, call)
		})
	}
	all, none := advice.Match("*"), advice.Match()
	got, err := advice.Wrap[greet](echo, add("a"), advice.Chain(add("b"), advice.When(all, add("c"), add("d"))), advice.When(none, add("x")))(t.Context(), "")
	require.NoError(t, err)
	assert.Equal(t, "abcd", got)
}

func TestWrapMisuse(t *testing.T) {
	noHandler := func(advice.Method, advice.Handler) advice.Handler { return nil }
	for want, wrap := range map[string]func(){
		"io.Reader has no generated proxy: add //dep:proxy":      func() { advice.Wrap[io.Reader](io.MultiReader()) },
		"proxytest.Named is not a func":                          func() { advice.Wrap(named("")) },
		"has no methods":                                         func() { advice.Wrap[any](echo) },
		"the proxytest.Store is nil":                             func() { advice.Wrap[store](nil) },
		"cannot advise Greet: the advice is nil":                 func() { advice.Wrap[greet](echo, nil) },
		"cannot advise Store.Get: advice returned a nil Handler": func() { advice.Wrap[store](named(""), noHandler) },
		`advice.Match: "Get[": syntax error`:                     func() { advice.Match("Get[") },
		"Fail's function is nil":                                 func() { advice.Wrap[greet](echo, advice.Fail(nil)) },
	} {
		assert.ErrorContains(t, panicOf(wrap), want)
	}
}

func TestMethodWithNoContextOrError(t *testing.T) {
	s := advice.Wrap[store](named(""), around(func(ctx context.Context, _ advice.Call, _ advice.Handler) error {
		assert.Equal(t, context.Background(), ctx)
		return errBroken
	}))
	assert.Same(t, errBroken, s.Reset())
	err := panicOf(func() { s.Len() })
	assert.ErrorIs(t, err, errBroken)
	assert.ErrorContains(t, err, "Store.Len has no error result")
}

func TestCallMisuse(t *testing.T) {
	for want, misuse := range map[string]func(advice.Call){
		"argument 0 of Store.Get has type int, not string":                    func(c advice.Call) { advice.Arg[string](c, 0) },
		"Store.Get has no argument 1 of type string: its arguments are [int]": func(c advice.Call) { advice.Arg[string](c, 1) },
		"Store.Get has no result -1 of type int: its results are [string]":    func(c advice.Call) { advice.Result[int](c, -1) },
		"result 0 of Store.Get has type string, not interface {}":             func(c advice.Call) { advice.Result[any](c, 0) },
		"result 0 of Store.Get has type string, not int":                      func(c advice.Call) { c.SetResults(1) },
		"result 0 of Store.Get has type string, not <nil>":                    func(c advice.Call) { c.SetResults(nil) },
		"Store.Get has results [string], not [string *errors.errorString]":    func(c advice.Call) { c.SetResults("", errBroken) },
	} {
		s := advice.Wrap[store](named(""), advice.Fail(func(_ advice.Method, c advice.Call) error { misuse(c); return nil }))
		assert.EqualError(t, panicOf(func() { _, _ = s.Get(t.Context(), 1) }), "advice: "+want)
	}
}

func TestSetResultsAssigns(t *testing.T) {
	f := advice.Wrap(func() (fmt.Stringer, *int) { return nil, new(int) },
		around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
			err := next(ctx, call)
			call.Results()[1] = nil
			assert.NotNil(t, *advice.Result[*int](call, 1), "Results is a copy")
			call.SetResults(reflect.Int, nil)
			return err
		}))
	s, p := f()
	assert.Equal(t, reflect.Int, s)
	assert.Nil(t, p)
}

func TestCloneOutlivesItsCall(t *testing.T) {
	var later func() []any
	g := advice.Wrap[greet](echo, around(func(ctx context.Context, call advice.Call, next advice.Handler) error {
		clone := call.Clone()
		later = func() []any { assert.NoError(t, next(ctx, clone)); return clone.Results() }
		*advice.Arg[string](call, 0) = "changed"
		return next(ctx, call)
	}))
	got, _ := g(t.Context(), "original")
	assert.Equal(t, "changed", got)
	assert.Equal(t, []any{"original"}, later())
}

func TestMatch(t *testing.T) {
	tests := []struct {
		pattern, component, name string
		want                     bool
	}{
		{"Get*", "Users", "GetAll", true},
		{"Get", "Users", "GetAll", false},
		{"Users", "Users", "Get", false},
		{"Users.Delete", "Users", "Delete", true},
		{"Users.Delete", "Orders", "Delete", false},
		{"*.Delete", "Repo[x.io/a.User]", "Delete", true},
		{"User*.Get", "Repo[x.io/a.User]", "Get", false},
		{"Users.*", "*store.Users", "Get", true},
		{"store.Users.Get", "store.Users", "Get", true},
		{"Send*", "SendMail", "", true},
		{"SendMail.*", "SendMail", "", true},
		{"mail.Send", "mail.Send", "", true},
		{"Get*", "SendMail", "", false},
	}
	for _, tt := range tests {
		assert.Equal(t, tt.want, advice.Match("Other", tt.pattern)(advice.Method{Component: tt.component, Name: tt.name}), "%+v", tt)
	}
}

func TestRecover(t *testing.T) {
	s := advice.Wrap[store](&proxytest.FakeStore{ResetFunc: func() error { panic(errBroken) }, LenFunc: func() int { panic(7) }}, advice.Recover())
	err := s.Reset()
	assert.ErrorIs(t, err, errBroken)
	var caught *advice.PanicError
	require.ErrorAs(t, err, &caught)
	assert.Contains(t, string(caught.Stack), "FakeStore).Reset")
	assert.PanicsWithValue(t, 7, func() { s.Len() })
}

func TestStack(t *testing.T) {
	failure := errBroken
	inner := advice.Wrap[greet](func(context.Context, string) (string, error) { return "", failure }, advice.Stack())
	outer := advice.Wrap[task](func(ctx context.Context) error {
		_, err := inner(ctx, "")
		assert.Equal(t, []string{"task"}, advice.StackFrom(ctx))
		return err
	}, advice.Stack())

	assert.Equal(t, &advice.StackError{Err: errBroken, Stack: []string{"task", "Greet"}}, outer(t.Context()))
	for _, failure = range []error{nil, io.EOF} {
		assert.Equal(t, failure, outer(t.Context()))
	}
	assert.Empty(t, advice.StackFrom(t.Context()))
}

func TestRecorderKeepsCallsInTheOrderTheyBegan(t *testing.T) {
	var rec advice.Recorder
	var s store
	s = advice.Wrap[store](&proxytest.FakeStore{GetFunc: func(context.Context, int) (string, error) {
		assert.Panics(t, func() { s.Len() })
		return "ada", errBroken
	}}, rec.Advice)
	_, _ = s.Get(t.Context(), 7)

	calls := rec.Calls()
	require.Len(t, calls, 2)
	assert.Equal(t, advice.RecordedCall{Method: calls[0].Method, Args: []any{7}, Results: []any{"ada"}, Err: errBroken}, calls[0])
	assert.Equal(t, "Len", calls[1].Method.Name)
	assert.ErrorContains(t, calls[1].Err, "panicked")
}
