package env_test

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
)

// A journal records what happens, from any goroutine.
type journal struct {
	mu    sync.Mutex
	lines []string
}

func (j *journal) add(line string) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.lines = append(j.lines, line)
}

func (j *journal) all() []string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return slices.Clone(j.lines)
}

// A res is a resource that writes to a journal. T makes types of it.
type res[T any] struct {
	name    string
	j       *journal
	onClose func(context.Context) error
}

func (r *res[T]) Name() string { return r.name }

func (r *res[T]) Close(ctx context.Context) error {
	r.j.add("close " + r.name)
	if r.onClose != nil {
		return r.onClose(ctx)
	}
	return nil
}

type (
	resA = res[[1]int]
	resB = res[[2]int]
	resC = res[[3]int]
)

func (j *journal) a() *resA { j.add("open a"); return &resA{name: "a", j: j} }
func (j *journal) b() *resB { j.add("open b"); return &resB{name: "b", j: j} }
func (j *journal) c() *resC { j.add("open c"); return &resC{name: "c", j: j} }

// chain is A, B that needs it, and C that needs B.
func (j *journal) chain() env.Option {
	return env.Provide(j.a, func(*resA) *resB { return j.b() }, func(*resB) *resC { return j.c() })
}

type abc struct {
	C *resC
	B *resB
	A *resA
}

type namer interface{ Name() string }

func fix[E any](t *testing.T, opts ...env.Option) (*E, *env.Lifecycle) {
	t.Helper()
	e, life, err := env.FixEnv[E](t.Context(), opts...)
	require.NoError(t, err)
	return e, life
}

func failure[E any](t *testing.T, opts ...env.Option) error {
	t.Helper()
	e, life, err := env.FixEnv[E](t.Context(), opts...)
	require.Error(t, err)
	require.Nil(t, e)
	require.Nil(t, life)
	return err
}
