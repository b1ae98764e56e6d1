package env_test

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

// closings closes life, and returns what that added to j.
func closings(t *testing.T, j *journal, life *env.Lifecycle) []string {
	t.Helper()
	before := len(j.all())
	require.NoError(t, life.Close(t.Context()))
	return append([]string{}, j.all()[before:]...)
}

func TestValueIsClosedByItsFirstOwner(t *testing.T) {
	type inner struct{ A *resA }
	type holdsA struct{ resA }

	t.Run("a closer that is taken out of what embeds it", func(t *testing.T) {
		var j journal
		_, life := fix[struct{ A *resA }](t, env.Provide(func() wrapsA { return wrapsA{j.a()} }, func(w wrapsA) *resA { return w.resA }))
		require.Equal(t, []string{"close a"}, closings(t, &j, life))
		_, life = fix[struct{ A *resA }](t, env.Provide(func() *holdsA { return &holdsA{*j.a()} }, func(h *holdsA) *resA { return &h.resA }))
		require.Equal(t, []string{"close a"}, closings(t, &j, life))
	})
	t.Run("a nested environment's", func(t *testing.T) {
		var j journal
		nest := func(ctx context.Context) (*inner, *env.Lifecycle, error) {
			return env.FixEnv[inner](ctx, env.Provide(j.a))
		}
		behindFunc := func(ctx context.Context) (*inner, func(context.Context) error, error) {
			e, life, err := nest(ctx)
			return e, life.Close, err
		}
		for _, constructor := range []any{nest, behindFunc} {
			_, life := fix[struct{ A *resA }](t, env.Provide(constructor, func(i *inner) *resA { return i.A }))
			require.Equal(t, []string{"close a"}, closings(t, &j, life))
		}
	})
	t.Run("an input's, embedded or passed along", func(t *testing.T) {
		var j journal
		_, life := fix[struct {
			Config inner `dep:"input"`
			W      wrapsA
			N      namer
		}](t, env.Value(inner{j.a()}), env.Provide(func(c inner) wrapsA { return wrapsA{c.A} }, func(w wrapsA) namer { return w.resA }))
		require.Empty(t, closings(t, &j, life))
	})
	t.Run("a value that a parent was given for a hidden component", func(t *testing.T) {
		type Parent struct{ Inner inner }
		var j journal
		parent, _ := fix[Parent](t, env.Value(j.a()), env.Provide(func(a *resA) inner { return inner{a} }))
		_, life := fix[struct {
			*Parent `dep:"input"`
			N       namer
		}](t, env.Value(parent), env.Provide(func(i inner) namer { return i.A }))
		require.Empty(t, closings(t, &j, life))
	})
	t.Run("an ancestor's hidden or lazy one", func(t *testing.T) {
		type Root struct {
			Inner inner
			B     dep.Lazy[*resB]
		}
		type Middle struct {
			*Root `dep:"input"`
		}
		var j journal
		root, rootLife := fix[Root](t, env.Provide(j.a, j.b, func(a *resA) inner { return inner{a} }))
		middle, _ := fix[Middle](t, env.Value(root))
		_, life := fix[struct {
			*Middle      `dep:"input"`
			Hidden, Lazy namer
		}](t, env.Value(middle),
			env.At("Hidden", env.Provide(func(i inner) namer { return i.A })),
			env.At("Lazy", env.Provide(func(ctx context.Context, m *Middle) (namer, error) { return m.B.Get(ctx) })))
		require.Empty(t, closings(t, &j, life))
		require.Equal(t, []string{"close b", "close a"}, closings(t, &j, rootLife))
	})
}

type plainName string

func (n plainName) Name() string { return string(n) }

// An outbox has a closer of its own beside the one that it embeds.
type outbox struct{ *resA }

func (o *outbox) Close() { o.j.add("close outbox") }

func TestOwnCloserBesideAnEmbeddedOneNeedsATag(t *testing.T) {
	var j journal
	providers := env.Provide(j.a, func(a *resA) *outbox { return &outbox{a} })
	_, life := fix[struct{ Outbox *outbox }](t, providers)
	require.Equal(t, []string{"close a"}, closings(t, &j, life))
	_, life = fix[struct {
		Outbox *outbox `dep:"close=Close"`
	}](t, providers)
	require.Equal(t, []string{"close outbox", "close a"}, closings(t, &j, life))
}

type incomparable struct{ journals []*journal }

func (c incomparable) Close() error { c.journals[0].add("close"); return nil }

func TestCopyOfAnIncomparableValueIsNotClosedAgain(t *testing.T) {
	var j journal
	_, life := fix[struct{ C io.Closer }](t, env.Provide(
		func() incomparable { return incomparable{[]*journal{&j}} }, func(c incomparable) io.Closer { return c }))
	require.Equal(t, []string{"close"}, closings(t, &j, life))
}

type reconnecting struct {
	sync.WaitGroup
	io.Writer // changes until the wait group is done
}

func (r *reconnecting) Close() { r.Wait() }

// The race detector fails this test if the engine reads the field.
func TestEmbeddedFieldWithNoCloserIsNotRead(t *testing.T) {
	var j journal
	_, life := fix[struct{ R *reconnecting }](t, env.Provide(j.a, func(*resA) *reconnecting {
		r := new(reconnecting)
		r.Add(1)
		go func() {
			defer r.Done()
			r.Writer = io.Discard
		}()
		return r
	}))
	require.Equal(t, []string{"close a"}, closings(t, &j, life))
}

func TestClosedAlready(t *testing.T) {
	for err, fails := range map[error]bool{
		&os.PathError{Op: "close", Err: os.ErrClosed}:               false,
		errors.Join(&net.OpError{Err: net.ErrClosed}, os.ErrClosed): false,
		errors.Join(os.ErrClosed, errBoom):                          true,
		&os.PathError{Op: "write", Err: os.ErrClosed}:               true,
	} {
		provide := env.Provide(func() closerFunc { return func() error { return err } })
		_, life := fix[struct{ F closerFunc }](t, provide)
		require.Equal(t, fails, life.Close(t.Context()) != nil, err)
		_, life = fix[struct {
			F closerFunc `dep:"close=Close"`
		}](t, provide)
		require.ErrorIs(t, life.Close(t.Context()), err)
	}
}
