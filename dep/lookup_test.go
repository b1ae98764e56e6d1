package dep_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/test/support/waitgroup"
)

type (
	label  string
	module struct{ Buffer *bytes.Buffer }
	Parent struct {
		Label  label
		Reader *strings.Reader
	}
	settings struct {
		Label label
		DSN   string
		Wait  time.Duration
	}
)

func (l label) String() string { return string(l) }

func found[T any](t *testing.T, env any) T {
	t.Helper()
	require.True(t, dep.Has[T](env))
	v, err := dep.Lookup[T](env)
	require.NoError(t, err)
	require.Equal(t, v, dep.Get[T](env)) // the second lookup takes the remembered way
	return v
}

func refused[T any](t *testing.T, env any, cause error, text string) {
	t.Helper()
	require.False(t, dep.Has[T](env))
	_, err := dep.Lookup[T](env)
	require.ErrorIs(t, err, cause)
	require.ErrorContains(t, err, text)
	require.PanicsWithError(t, err.Error(), func() { dep.Get[T](env) })
}

func TestLookupGoesThroughModulesAndParents(t *testing.T) {
	type child struct {
		*Parent `dep:"input"`
		module
		Own label
	}
	c := child{&Parent{"parent", strings.NewReader("")}, module{new(bytes.Buffer)}, "child"}
	for _, env := range []any{c, &c} {
		require.Equal(t, label("child"), found[label](t, env))
		require.Same(t, c.Buffer, found[io.Writer](t, env))
		require.Same(t, c.Reader, found[io.Seeker](t, env))
	}
	c.Parent = nil
	refused[io.Seeker](t, c, dep.ErrMissing, "is nil")
}

func TestLookupPrefersTheExactTypeThenTheDefault(t *testing.T) {
	require.Equal(t, label("exact"), found[fmt.Stringer](t, struct {
		A label
		B fmt.Stringer
	}{"implements", label("exact")}))
	require.Equal(t, label("b"), found[label](t, struct {
		A label
		B label `dep:"default"`
	}{"a", "b"}))
	refused[label](t, struct{ A, B label }{}, dep.ErrAmbiguous, "struct.B")
}

func TestNilFieldsAreAbsentInEachValueOfAType(t *testing.T) {
	type pair struct {
		A *bytes.Buffer `dep:"default"`
		B *bytes.Buffer
	}
	a, b := new(bytes.Buffer), new(bytes.Buffer)
	require.Same(t, a, found[*bytes.Buffer](t, pair{a, b}))
	require.Same(t, b, found[*bytes.Buffer](t, pair{nil, b}))
	refused[*bytes.Buffer](t, pair{}, dep.ErrMissing, "pair.A is nil")
}

func TestLookupPassesOverWhatIsNoComponent(t *testing.T) {
	refused[label](t, struct{ hidden label }{"x"}, dep.ErrMissing, "exported field")
	refused[label](t, struct {
		Skipped label `dep:"-"`
	}{"x"}, dep.ErrMissing, "add a field")
	refused[any](t, struct{ A label }{"x"}, dep.ErrMissing, "no component")
	for _, env := range []any{nil, 7, (*Parent)(nil), new(*Parent), dep.Env{}} {
		refused[label](t, env, dep.ErrMissing, "")
	}
}

func TestPlainFieldsMatchByNameOnly(t *testing.T) {
	env := struct {
		Config settings `dep:"input,fields"`
	}{settings{"l", "file:db", time.Second}}
	require.Equal(t, label("l"), found[label](t, env))
	refused[string](t, env, dep.ErrMissing, "string")
	refused[time.Duration](t, env, dep.ErrMissing, "time.Duration")
	for _, name := range []string{"DSN", "Config.DSN"} {
		dsn, err := dep.Named[string](env, name)
		require.NoError(t, err)
		require.Equal(t, "file:db", dsn)
	}
}

func TestNamedMistakes(t *testing.T) {
	env := Parent{Label: "l"}
	for field, text := range map[string]string{
		"": "needs a field name", "Lable": "did you mean Label?", "Label": "has type dep_test.label", "Reader": "is nil",
	} {
		_, err := dep.Named[io.Reader](env, field)
		require.ErrorIs(t, err, dep.ErrMissing)
		require.ErrorContains(t, err, text)
	}
}

func TestLookupOfALazyField(t *testing.T) {
	type app struct{ Label dep.Lazy[label] }
	require.Equal(t, label("l"), found[label](t, app{dep.Ready(label("l"))}))
	refused[label](t, app{}, dep.ErrMissing, "is nil")
	_, err := dep.Lazy[label]{}.Get(t.Context())
	require.Error(t, err)
}

func TestLookupInAStructThatEmbedsItself(t *testing.T) {
	type Node struct {
		*Node `dep:"input"`
		Label label
	}
	n := &Node{Label: "l"}
	n.Node = n
	require.Equal(t, label("l"), found[label](t, n))
}

func TestConcurrentFirstLookups(t *testing.T) {
	type app struct{ Label label }
	var wg waitgroup.Group
	for i := range 16 {
		want := label(fmt.Sprint(i))
		wg.Go(func() { assert.Equal(t, want, dep.Get[fmt.Stringer](&app{want})) })
	}
	wg.Wait()
}
