package env_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
)

func TestGroupMembers(t *testing.T) {
	var j journal
	e, _ := fix[struct {
		Second namer `dep:"from=A"`
		A      *resA
		B      *resB
		Nil    *resC
		Slice  []namer          `dep:"all"`
		Map    map[string]namer `dep:"all"`
		Chosen []namer          `dep:"all,with=B,with=Second"`
	}](t, env.Provide(j.a, j.b, func() *resC { return nil }))
	require.Equal(t, []namer{e.A, e.B}, e.Slice)
	require.Equal(t, []string{"A", "B", "Second"}, slices.Sorted(maps.Keys(e.Map)))
	require.Equal(t, []namer{e.B, e.A}, e.Chosen)
}

func TestChosenMemberThatNeedsItsGroupIsACycle(t *testing.T) {
	var j journal
	var cycle *env.CycleError
	require.ErrorAs(t, failure[struct {
		A     *resA
		Names []namer `dep:"all,with=A"`
	}](t, env.Provide(func([]namer) *resA { return j.a() })), &cycle)
}

func TestConstructorPrefersItsOwnModule(t *testing.T) {
	type (
		one struct {
			First *resA
			B     *resB
		}
		two struct {
			Second *resA
			C      *resC
		}
	)
	named := func(name string) env.Option { return env.At(name, env.Value(&resA{name: name})) }
	e, _ := fix[struct {
		one
		two
	}](t, named("First"), named("Second"), env.Provide(
		func(a *resA) *resB { return &resB{name: a.name} }, func(a *resA) *resC { return &resC{name: a.name} }))
	require.Equal(t, "First Second", e.B.name+" "+e.C.name)
}
