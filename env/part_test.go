package env_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/synctest"
)

// A part is a component whose methods write to a journal and then do what a test
// has set for them. T makes types of it.
type part[T any] struct {
	name string
	j    *journal
	does map[string]action // by verb
}

type action func(context.Context) error

type (
	partA = part[[1]int]
	partB = part[[2]int]
	partC = part[[3]int]
	partD = part[[4]int]
)

func newPart[T any](j *journal, name string) *part[T] {
	return &part[T]{name: name, j: j, does: map[string]action{"run": untilCancelled}}
}

func (j *journal) partA() *partA { return newPart[[1]int](j, "a") }
func (j *journal) partB() *partB { return newPart[[2]int](j, "b") }
func (j *journal) partC() *partC { return newPart[[3]int](j, "c") }
func (j *journal) partD() *partD { return newPart[[4]int](j, "d") }

func (p *part[T]) do(ctx context.Context, verb string) error {
	if verb == "run" {
		defer p.j.add("ran " + p.name)
	} else {
		p.j.add(verb + " " + p.name)
	}
	if f := p.does[verb]; f != nil {
		return f(ctx)
	}
	return nil
}

func (p *part[T]) Start(ctx context.Context) error { return p.do(ctx, "start") }
func (p *part[T]) Run(ctx context.Context) error   { return p.do(ctx, "run") }
func (p *part[T]) Serve() error                    { return p.do(context.Background(), "run") }
func (p *part[T]) Stop(ctx context.Context) error  { return p.do(ctx, "stop") }
func (p *part[T]) Close(ctx context.Context) error { return p.do(ctx, "close") }

func untilCancelled(ctx context.Context) error {
	<-ctx.Done()
	return ctx.Err()
}

func returns(err error) action { return func(context.Context) error { return err } }

// sleeps ignores its context.
func sleeps(d time.Duration) action {
	return func(context.Context) error { time.Sleep(d); return nil }
}

func drains(d time.Duration) action {
	return func(ctx context.Context) error { <-ctx.Done(); time.Sleep(d); return nil }
}

// inBubble runs test with a fake clock, and lets whatever it left asleep finish.
func inBubble(t *testing.T, name string, test func(t *testing.T, j *journal)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			defer time.Sleep(100 * time.Hour)
			test(t, new(journal))
		})
	})
}

// runFor runs life and cancels it after d.
func runFor(t *testing.T, life *env.Lifecycle, d time.Duration) error {
	ctx, cancel := context.WithCancel(t.Context())
	defer time.AfterFunc(d, cancel).Stop()
	return life.Run(ctx)
}

// want checks the whole journal, given as lines with commas between.
func (j *journal) want(t *testing.T, lines string) {
	t.Helper()
	require.Equal(t, lines, strings.Join(j.all(), ", "))
}

// inOrder checks that these lines are there once each and in this order.
func (j *journal) inOrder(t *testing.T, lines ...string) {
	t.Helper()
	require.Equal(t, lines, slices.DeleteFunc(j.all(), func(l string) bool { return !slices.Contains(lines, l) }), j.all())
}
