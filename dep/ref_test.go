package dep_test

import (
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/dep"
)

func ExampleRef() {
	indent := dep.NewRef("")
	say := func(ctx context.Context, text string) { fmt.Println(indent.Get(ctx) + text) }

	ctx := context.Background()
	say(ctx, "before")
	nested := indent.Set(ctx, "> ")
	say(nested, "inside")
	say(indent.Modify(nested, func(s string) string { return s + s }), "deeper")
	say(ctx, "after")
	// Output:
	// before
	// > inside
	// > > deeper
	// after
}

func ExampleWithRef() {
	ctx, user := dep.WithRef(context.Background(), "ada")
	fmt.Println(user.Get(ctx))
	_, ok := user.Lookup(context.Background())
	fmt.Println(ok)
	// Output:
	// ada
	// false
}

func TestRefOutOfScope(t *testing.T) {
	_, scoped := dep.WithRef(t.Context(), 1)
	other, _ := dep.WithRef(t.Context(), 2)
	for _, r := range []*dep.Ref[int]{scoped, {}} {
		assert.PanicsWithValue(t, dep.ErrOutOfScope, func() { r.Get(other) })
		assert.PanicsWithValue(t, dep.ErrOutOfScope, func() { _ = r.Set(other, 3) })
		assert.PanicsWithValue(t, dep.ErrOutOfScope, func() { _ = r.Modify(other, func(n int) int { return n }) })
	}
}

func TestRefsAreIndependentAndHoldNil(t *testing.T) {
	a, b := dep.NewRef(io.EOF), dep.NewRef(io.EOF)
	ctx := a.Set(t.Context(), nil)
	assert.NoError(t, a.Get(ctx))
	assert.Equal(t, io.EOF, b.Get(ctx))
	assert.Zero(t, testing.AllocsPerRun(10, func() { _ = a.Get(ctx) }))
}

func TestLocalMisuse(t *testing.T) {
	assert.PanicsWithError(t, "dep.Local: the io.Reader is nil", func() { _ = dep.Local[io.Reader](t.Context(), nil) })
	assert.PanicsWithError(t, "dep.Local: no local field can have type *strings.Reader: give the field's type, as in dep.Local[Mailer](ctx, v)",
		func() { _ = dep.Local(t.Context(), strings.NewReader("")) })
}
