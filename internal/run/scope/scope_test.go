package scope_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/knot/knot/internal/run/scope"
	"github.com/knot/knot/test/support/synctest"
)

// find returns the string that env sees, or "".
func find(ctx context.Context, env *scope.Env) string {
	if b := scope.Find(ctx, reflect.TypeFor[string](), env, "asker"); b != nil {
		return *b.Value.(*string)
	}
	return ""
}

func TestLoanVisibility(t *testing.T) {
	root := &scope.Env{Self: new(int)}
	a := &scope.Env{Self: new(int), Ancestors: []any{root.Self}}
	b := &scope.Env{Self: new(int), Ancestors: []any{root.Self}}
	request := &scope.Env{Self: new(int), Ancestors: []any{a.Self, root.Self}}
	tests := []struct {
		name         string
		lender, user *scope.Env
		visible      bool
	}{
		{"same", a, &scope.Env{Self: a.Self}, true},
		{"parent", a, root, true},
		{"grandchild", root, request, true},
		{"sibling", a, b, false},
		{"sibling's child", b, request, false},
		{"lent under Wrap", nil, a, true},
		{"joined under Wrap", a, nil, true},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			ctx, _ := scope.Lend(t.Context(), "lent", "lease", tt.lender)
			assert.Equal(t, tt.visible, find(ctx, tt.user) == "lent")
			_, joined := scope.Join(ctx, "lease", tt.user, "method")
			assert.Equal(t, tt.visible, joined != nil)
		})
	}
}

func TestJoin(t *testing.T) {
	ctx, loan := scope.Lend(scope.With(t.Context(), "outer"), "lent", "lease", nil)
	ctx = scope.With(scope.With(ctx, "inner"), 42)
	assert.Equal(t, "inner", find(ctx, nil))

	_, found := scope.Join(ctx, "another lease", nil, "method")
	assert.Nil(t, found)
	joined, found := scope.Join(ctx, "lease", nil, "method")
	assert.Same(t, loan, found)
	assert.True(t, scope.HasJoined(joined, "method"))
	assert.False(t, scope.HasJoined(joined, "another method"))
	assert.Equal(t, "lent", find(joined, nil))

	loan.End()
	_, found = scope.Join(ctx, "lease", nil, "method")
	assert.Nil(t, found)
	assert.False(t, scope.HasJoined(joined, "method"))
	assert.Equal(t, "inner", find(joined, nil))
}

func TestEndWaitsForCallsInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, loan := scope.Lend(t.Context(), "lent", "lease", nil)
		assert.True(t, loan.Enter())
		ended := false
		go func() { loan.End(); ended = true }()
		synctest.Wait()
		assert.False(t, ended)
		assert.False(t, loan.Enter())
		loan.Leave()
		synctest.Wait()
		assert.True(t, ended)
	})
}

func TestDetach(t *testing.T) {
	type key struct{}
	plain, cancel := context.WithCancel(context.WithValue(t.Context(), key{}, 1))
	assert.Same(t, plain, scope.Detach(plain))
	assert.Zero(t, testing.AllocsPerRun(10, func() { scope.Detach(plain) }))

	ctx, _ := scope.Lend(scope.With(plain, "local"), "lent", "lease", nil)
	detached := scope.Detach(ctx)
	assert.Empty(t, find(detached, nil))
	assert.Equal(t, "new", find(scope.With(detached, "new"), nil))
	assert.Equal(t, 1, detached.Value(key{}))
	cancel()
	assert.Error(t, detached.Err())
}
