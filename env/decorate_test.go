package env_test

import (
	"context"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

type word func() string

func suffix(s string) func(word) word {
	return func(next word) word { return func() string { return next() + s } }
}

func TestDecoratorsStackInsideAdvice(t *testing.T) {
	type app struct {
		Word word `dep:"lazy"`
	}
	quote := func(_ advice.Method, next advice.Handler) advice.Handler {
		return func(ctx context.Context, call advice.Call) error {
			err := next(ctx, call)
			call.SetResults("<" + *advice.Result[string](call, 0) + ">")
			return err
		}
	}
	var j journal
	e, _ := fix[app](t,
		env.Provide(j.a, func() word { return func() string { return "w" } }),
		env.Advise[word](quote),
		env.Decorate(suffix("1"), func(_ context.Context, next word, a *resA) (word, error) { return suffix(a.name)(next), nil }),
		env.Decorate(suffix("3")))
	require.Empty(t, j.all())
	require.Equal(t, "<w1a3>", e.Word())
}

func TestOnlyTheOriginalIsClosed(t *testing.T) {
	var j journal
	e, life := fix[struct {
		A *resA
		N namer
	}](t, env.Provide(j.a, func(a *resA) namer { return a }), env.Decorate(func(*resA) *resA { return &resA{name: "copy", j: &j} }))
	require.Equal(t, "copy", e.N.Name())
	require.NoError(t, life.Close(t.Context()))
	j.want(t, "open a, close a")
}

func TestDecoratorThatFails(t *testing.T) {
	var j journal
	attempts := 0
	flaky := env.Decorate(func(a *resA) (*resA, error) {
		attempts++
		if attempts < 3 {
			return nil, errBoom
		}
		return a, nil
	})
	require.ErrorIs(t, failure[abc](t, j.chain(), flaky), errBoom)
	j.want(t, "open a, close a")

	e, life := fix[struct{ A dep.Lazy[*resA] }](t, env.Provide(j.a), flaky)
	_, err := e.A.Get(t.Context())
	require.ErrorIs(t, err, errBoom)
	_, err = e.A.Get(t.Context())
	require.NoError(t, err)
	require.NoError(t, life.Close(t.Context()))
	j.want(t, "open a, close a, open a, close a")
}

func TestMistakenDecorators(t *testing.T) {
	for want, decorator := range map[string]any{
		"it returns nothing":                   func(*resA) {},
		"and takes none":                       func() *resA { return nil },
		"it returns (*env_test.res[[1]int], f": func(a *resA) (*resA, func()) { return a, nil },
		"matches no component of abc":          func(r io.Reader) io.Reader { return r },
		"dependency cycle: C -> B -> A -> C":   func(a *resA, _ *resC) *resA { return a },
		"is not a function":                    1,
	} {
		var j journal
		err := failure[abc](t, j.chain(), env.Decorate(decorator))
		require.ErrorContains(t, err, want)
		require.ErrorContains(t, err, "\n\tfix: ")
		require.Empty(t, j.all())
	}
}
