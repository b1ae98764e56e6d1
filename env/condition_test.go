package env_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

type (
	toggles  struct{ On bool }
	settings struct {
		toggles
		Level int
		Next  *toggles
	}
)

func (s *settings) Verbose() bool { return s.Level > 1 }

func TestConditionTurnsComponentsOff(t *testing.T) {
	type debug struct{ C *resC }
	type app struct {
		Settings settings `dep:"input"`
		B        *resB    `dep:"if=!Settings.On"`
		debug    `dep:"if=Settings.Verbose"`
	}
	for in, want := range map[settings]string{
		{}:                                 "open a, open b, close b, close a",
		{toggles: toggles{true}}:           "",
		{toggles: toggles{true}, Level: 2}: "open c, close c",
	} {
		for _, parallel := range []int{1, 3} {
			var j journal
			e, life := fix[app](t, env.Value(in), env.Parallel(parallel), env.Provide(j.a, j.c, func(*resA) *resB { return j.b() }))
			require.NoError(t, life.Close(t.Context()))
			j.want(t, want)
			require.Equal(t, in.On, e.B == nil)
		}
	}
}

func TestConsumersOfWhatIsOff(t *testing.T) {
	type work func() error
	type consumer struct {
		optional *resA
		lazy     dep.Lazy[*resA]
		env      dep.Env
	}
	type app struct {
		On       bool            `dep:"input"`
		A        *resA           `dep:"if=On"`
		Later    dep.Lazy[*resC] `dep:"if=On"`
		Deny     advice.Advice   `dep:"if=On"`
		B        *resB           `dep:"after=A"`
		Work     work            `dep:"advise=Deny"`
		Names    []namer         `dep:"all,with=A,with=B"`
		Consumer *consumer
	}
	for _, on := range []bool{false, true} {
		var j journal
		e, _ := fix[app](t, env.Value(on), env.Value[work](func() error { return nil }), env.Provide(j.a, j.b, j.c,
			func() advice.Advice { return advice.Fail(func(advice.Method, advice.Call) error { return errBoom }) },
			func(view struct {
				A *resA `dep:"optional"`
			}, lazy dep.Lazy[*resA], e dep.Env) *consumer {
				return &consumer{view.A, lazy, e}
			}))
		missing, denied, names := dep.ErrMissing, error(nil), 1
		if on {
			missing, denied, names = nil, errBoom, 2
		}
		require.Equal(t, on, e.Consumer.optional != nil)
		require.Len(t, e.Names, names)
		require.ErrorIs(t, e.Work(), denied)
		_, err := e.Consumer.lazy.Get(t.Context())
		require.ErrorIs(t, err, missing)
		_, err = e.Later.Get(t.Context())
		require.ErrorIs(t, err, missing)
		_, err = dep.Lookup[*resA](e.Consumer.env)
		require.ErrorIs(t, err, missing)
	}
}

func TestFieldMustShareTheConditionOfWhatItNeeds(t *testing.T) {
	var j journal
	err := failure[struct {
		On bool  `dep:"input"`
		A  *resA `dep:"if=On"`
		C  *resC
	}](t, env.Value(true), j.chain())
	require.ErrorContains(t, err, "struct.C: it needs struct.A, which exists only if On")
	require.Empty(t, j.all())
}

func TestConsumerGetsTheCandidateOfItsOwnOutcome(t *testing.T) {
	var j journal
	var got string
	fix[struct {
		On    bool  `dep:"input"`
		A     *resA `dep:"if=On"`
		B     *resB `dep:"if=!On"`
		Count int   `dep:"if=!On"`
	}](t, env.Value(false), env.Provide(j.a, j.b, func(n namer) int { got = n.Name(); return 0 }))
	require.Equal(t, "b", got)
}

func TestConditionBehindANilPointer(t *testing.T) {
	var j journal
	err := failure[struct {
		Settings settings `dep:"input"`
		A        *resA    `dep:"if=Settings.Next.On"`
	}](t, env.Value(settings{}), env.Provide(j.a))
	require.EqualError(t, err, "decide if=Settings.Next.On (needed by struct.A): struct.Settings.Next is nil")
}

func TestConditionReadsAnInputThatIsBuiltOrDecorated(t *testing.T) {
	var j journal
	e, _ := fix[struct {
		A       *resA   `dep:"if=Toggles.On"`
		Toggles toggles `dep:"input"`
	}](t, env.Provide(j.a, func(context.Context) toggles { return toggles{} }), env.Decorate(func(toggles) toggles { return toggles{true} }))
	require.NotNil(t, e.A)
}

func TestChildOfAConditionalParent(t *testing.T) {
	type Parent struct {
		On bool  `dep:"input"`
		A  *resA `dep:"if=On"`
	}
	type child struct {
		*Parent `dep:"input"`
		B       *resB   `dep:"if=On"`
		Names   []namer `dep:"all"`
	}
	for on, names := range map[bool]int{false: 0, true: 2} {
		var j journal
		parent, _ := fix[Parent](t, env.Value(on), env.Provide(j.a))
		e, _ := fix[child](t, env.Value(parent), env.Provide(func(*resA) *resB { return j.b() }))
		require.Len(t, e.Names, names)

		err := failure[struct {
			*Parent `dep:"input"`
			B       *resB
		}](t, env.Value(parent), env.Provide(func(*resA) *resB { return j.b() }))
		require.ErrorContains(t, err, "exists only if Parent.On")
	}
}
