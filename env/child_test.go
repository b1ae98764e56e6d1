package env_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/waitgroup"
)

func TestChildrenLeaveNothingInTheirParent(t *testing.T) {
	type Parent struct{ A *resA }
	type child struct {
		*Parent `dep:"input"`
		B       *resB
	}
	var j journal
	parent, life := fix[Parent](t, env.Provide(j.a))

	children := make([]weak.Pointer[resB], 100)
	var wg waitgroup.Group
	for i := range children {
		wg.Go(func() {
			var own journal
			c, life, err := env.FixEnv[child](t.Context(), env.Value(parent), env.Provide(func(*resA) *resB { return own.b() }))
			if assert.NoError(t, err) {
				children[i] = weak.Make(c.B)
				assert.NoError(t, life.Close(t.Context()))
				assert.Equal(t, []string{"open b", "close b"}, own.all())
			}
		})
	}
	wg.Wait()

	runtime.GC()
	for _, b := range children {
		require.Nil(t, b.Value())
	}
	require.Equal(t, []string{"open a"}, j.all())
	require.NoError(t, life.Close(t.Context()))
	require.Equal(t, []string{"open a", "close a"}, j.all())
}

// With both, a transaction of one would take in the other's writes.
func TestChildAndParentCannotShareALocalType(t *testing.T) {
	type send func(context.Context)
	type Parent struct {
		Shared send `dep:"local"`
	}
	type child struct {
		*Parent `dep:"input"`
		Own     send `dep:"input,local"`
	}
	_, _, err := env.FixEnv[child](t.Context(), env.Value(&Parent{}), env.Value[send](func(context.Context) {}))
	require.ErrorContains(t, err, "child.Own: two local fields have type env_test.send")
}

func TestChildOfAParentThatHasClosed(t *testing.T) {
	type repo struct{ db *partA }
	type Parent struct {
		Name   plainName `dep:"input"`
		DB     *partA
		Server *partB `dep:"run,after=DB"`
		Repo   *repo
	}
	type child struct {
		*Parent `dep:"input"`
		Count   int
	}
	inBubble(t, "draining, then closed", func(t *testing.T, j *journal) {
		parent, life := fix[Parent](t, env.Value(plainName("n")), env.Provide(j.partA, j.partB, func(db *partA) *repo { return &repo{db} }))
		build := func(constructor any) error {
			_, _, err := env.FixEnv[child](t.Context(), env.Value(parent), env.Provide(constructor))
			return err
		}
		needsRepo := func(*repo) int { return 0 }
		parent.Server.does["run"] = func(ctx context.Context) error { <-ctx.Done(); return errors.Join(errBoom, build(needsRepo)) }
		require.EqualError(t, runFor(t, life, time.Second), "run Parent.Server: boom")

		require.ErrorIs(t, build(func(*partA) int { return 0 }), env.ErrClosed)
		require.ErrorIs(t, build(needsRepo), env.ErrClosed)
		require.NoError(t, build(func(plainName) int { return 0 }))
		parent.Repo = new(repo)
		require.NoError(t, build(needsRepo))
	})
}

func TestChildNeedsWhatItsParentHasStopped(t *testing.T) {
	type Parent struct {
		A *partA `dep:"start,stop,close=-"`
	}
	type child struct {
		*Parent `dep:"input"`
		N       int
	}
	var j journal
	parent, life := fix[Parent](t, env.Provide(j.partA))
	require.NoError(t, life.Start(t.Context()))
	require.NoError(t, life.Close(t.Context()))
	require.ErrorIs(t, failure[child](t, env.Value(parent), env.Provide(func(*partA) int { return 0 })), env.ErrClosed)
}

func TestDescendantsGetTheReplacementsOfTheirAncestors(t *testing.T) {
	type config struct{ Limit int }
	type consumer struct{ got string }
	type Root struct {
		Config   config `dep:"input,fields"`
		A        *resA
		Consumer consumer
	}
	type Middle struct {
		*Root `dep:"input"`
		Own   consumer
	}
	type leaf struct {
		*Middle `dep:"input"`
		Last    consumer
	}
	newConsumer := env.Provide(func(n namer, c struct{ Limit int }) consumer { return consumer{fmt.Sprint(n.Name(), c.Limit)} })
	see := func(root *Root, inMiddle ...env.Option) string {
		middle, _ := fix[Middle](t, env.Value(root), newConsumer, env.Group(inMiddle...))
		e, _ := fix[leaf](t, env.Value(middle), newConsumer)
		require.Equal(t, middle.Own, e.Last)
		return e.Last.got
	}
	var j journal
	base := env.Group(env.Value(config{1}), env.Provide(j.a), newConsumer)
	root, _ := fix[Root](t, base, env.Replace[namer](plainName("fake")), env.At("Limit", env.Replace(2)))
	require.Equal(t, "fake2", see(root))
	require.Equal(t, "inner2", see(root, env.Replace[namer](plainName("inner"))))

	pruned, _ := fix[Root](t, base, env.Replace[namer](plainName("fake")), env.Only[*resA]())
	require.Equal(t, "fake1", see(pruned))

	copied := *root
	copied.A = j.a()
	require.Equal(t, "a1", see(&copied))
	root.A = &resA{name: "by hand"}
	require.Equal(t, "by hand2", see(root))
}

func TestParentLivesAsLongAsItsStructAndNoLonger(t *testing.T) {
	type Parent struct {
		A     *resA
		Count int
	}
	type child struct {
		*Parent `dep:"input"`
		Name    string
	}
	var j journal
	parent, life := fix[Parent](t, env.Provide(j.a, func(namer) int { return 0 }), env.Replace[namer](plainName("fake")))
	kept := weak.Make(life)
	runtime.GC()
	e, _ := fix[child](t, env.Value(parent), env.Provide(namer.Name))
	require.Equal(t, "fake", e.Name)
	runtime.GC()
	require.Nil(t, kept.Value())
}

func TestChildLooksUpWhatItsParentReplaced(t *testing.T) {
	type Parent struct {
		A     *resA
		Count int
	}
	var j journal
	for _, keepA := range []env.Option{{}, env.Group(env.Only[*resA](), env.Only[int]())} {
		parent, _ := fix[Parent](t, env.Provide(j.a, func(namer) int { return 0 }), env.Replace[namer](plainName("fake")), keepA)
		e, _ := fix[struct {
			*Parent `dep:"input"`
			Name    string
		}](t, env.Value(parent), env.Provide(func(e dep.Env) string { return dep.Get[namer](e).Name() }))
		require.Equal(t, "fake", e.Name)
	}
}
