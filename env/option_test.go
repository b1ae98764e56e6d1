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

func TestMistakenOptionsRunNoConstructor(t *testing.T) {
	var nilFunc func() int
	for want, opt := range map[string]env.Option{
		"env.Replace[int] matches no component of abc":                  env.Replace(1),
		"env.Value[int] matches no component of abc":                    env.Value(1),
		"which gives int, matches no component of abc":                  env.Override(func() int { return 1 }),
		"env.Only[int] matches no component of abc":                     env.Only[int](),
		"env.Advise[io.Reader] matches no component of abc":             env.Advise[io.Reader](advice.Recover()),
		"abc has no component called D":                                 env.At("D", env.Replace(&resA{})),
		"does not fit abc.B":                                            env.At("B", env.Replace(&resA{})),
		"argument 1 of env.Provide is nil":                              env.Provide(nil),
		"argument 1 of env.Override is nil":                             env.Override(nilFunc),
		"argument 1 of env.Provide has type int, and is not a function": env.Provide(1),
		"argument 1 of env.Provide is an option":                        env.Provide(env.Provide()),
		"is not a constructor: it returns nothing":                      env.Provide(func() {}),
		"the replacement in env.Replace[env_test.namer] is nil":         env.Replace[namer](nil),
		"the replacement in env.Replace[io.Reader] is nil":              env.Replace[io.Reader]((*io.PipeReader)(nil)),
		"argument 1 of env.AdviseAll is nil":                            env.AdviseAll(nil),
		"env.Parallel has an invalid argument":                          env.Parallel(0),
		"env.Observe has an invalid argument":                           env.Observe(nil),
		"env.ShutdownTimeout is for the whole environment":              env.At("A", env.ShutdownTimeout(1)),
		"an option is aimed at both A and B":                            env.At("A", env.At("B", env.Only[*resB]())),
		"2 providers give":                                              env.Value(&resA{}),
		"is never handed over as an interface":                          env.Advise[*resA](advice.Recover()),
		"there is a pointer, *env_test.res[[1]int], but the val":        env.Replace(resA{}),
	} {
		t.Run(want, func(t *testing.T) {
			var j journal
			err := failure[abc](t, j.chain(), opt)
			require.ErrorContains(t, err, want)
			require.ErrorContains(t, err, "\n\tfix: ")
			require.Regexp(t, `_test\.go:\d+`, err.Error())
			require.Empty(t, j.all())
		})
	}
}

func TestEnvironmentMustBeAStruct(t *testing.T) {
	require.ErrorContains(t, failure[int](t), "int is not a struct")
	require.ErrorContains(t, failure[*abc](t), "without the star")
}

func TestEveryProblemIsReported(t *testing.T) {
	type app struct {
		A       *resA `dep:"new=NewA"`
		B       *resB
		C       *resC
		X, Y    string `dep:"input"`
		Counter int
	}
	err := failure[app](t, env.At("X", env.Value("x")), env.At("Y", env.Value("y")), env.Provide(
		func(*resC) *resB { return nil }, func(*resB) *resC { return nil }, func(string) int { return 0 },
	))
	require.ErrorContains(t, err, "cannot follow new=NewA")
	require.ErrorIs(t, err, dep.ErrMissing)
	require.ErrorIs(t, err, dep.ErrAmbiguous)
	var cycle *env.CycleError
	require.ErrorAs(t, err, &cycle)
	require.Equal(t, []string{"B", "C", "B"}, cycle.Path)
}

func TestPruning(t *testing.T) {
	for name, test := range map[string]struct {
		opts    func(*journal) env.Option
		journal []string
		set     [3]bool
	}{
		"nothing": {
			func(*journal) env.Option { return env.Option{} },
			[]string{"open a", "open b", "open c", "close c", "close b", "close a"}, [3]bool{true, true, true},
		},
		"only": {
			func(*journal) env.Option { return env.Only[*resB]() },
			[]string{"open a", "open b", "close b", "close a"}, [3]bool{true, true, false},
		},
		"replace": {
			func(j *journal) env.Option { return env.Replace(&resB{name: "fake", j: j}) },
			[]string{"open c", "close c"}, [3]bool{false, true, true},
		},
		"the last counts": {
			func(j *journal) env.Option { return env.Group(env.Replace(&resB{}), env.Override(j.b)) },
			[]string{"open b", "open c", "close c", "close b"}, [3]bool{false, true, true},
		},
		"still wanted": {
			func(j *journal) env.Option { return env.Group(env.Override(j.b), env.Only[*resA](), env.Only[*resB]()) },
			[]string{"open b", "open a", "close a", "close b"}, [3]bool{true, true, false},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var j journal
			e, life := fix[abc](t, j.chain(), test.opts(&j))
			require.NoError(t, life.Close(t.Context()))
			require.Equal(t, test.journal, j.all())
			require.Equal(t, test.set, [3]bool{e.A != nil, e.B != nil, e.C != nil})
		})
	}
}

func TestReplaceNeedsAtForTwoFieldsOfOneType(t *testing.T) {
	type app struct {
		Primary *resA `dep:"default"`
		Replica *resA
	}
	var j journal
	both := env.Group(env.At("Primary", env.Provide(j.a)), env.At("Replica", env.Provide(j.a)))
	fake := &resA{}
	require.ErrorIs(t, failure[app](t, both, env.Replace(fake)), dep.ErrAmbiguous)
	e, _ := fix[app](t, both, env.At("Replica", env.Replace(fake)))
	require.Same(t, fake, e.Replica)
	require.Equal(t, "a", e.Primary.name)
}

func TestReplacingOneEndOfAKnotKeepsTheOther(t *testing.T) {
	type ping func() string
	type pong func() string
	type app struct {
		Ping ping
		Pong pong
	}
	e, _ := fix[app](t,
		env.Provide(func(p pong) ping { return ping(p) }, func(p ping) pong { return pong(p) }),
		env.Replace[pong](func() string { return "fake" }))
	require.Equal(t, "fake", e.Ping())
}

func TestUnneededInputMayBeLeftOut(t *testing.T) {
	type app struct {
		Name string `dep:"input"`
		A    *resA
		Size int
	}
	var j journal
	providers := env.Provide(j.a, func(name string) int { return len(name) })
	require.ErrorContains(t, failure[app](t, providers), "nothing provides the input string")
	e, _ := fix[app](t, providers, env.Only[*resA]())
	require.NotNil(t, e.A)
}

func TestUnexportedFieldsAreComponents(t *testing.T) {
	type app struct{ a *resA }
	var j journal
	e, _ := fix[app](t, env.Provide(j.a))
	require.Equal(t, "a", e.a.name)
	require.False(t, dep.Has[*resA](e))
}

func TestAdviceStacksAsOptionsThenGlobalThenTags(t *testing.T) {
	type work func()
	type module struct {
		Global advice.Advice `dep:"global"`
	}
	type app struct {
		Work work `dep:"advise=First,advise=Second"`
		module
		First, Second advice.Advice
	}
	var j journal
	note := func(name string) advice.Advice {
		return func(_ advice.Method, next advice.Handler) advice.Handler {
			return func(ctx context.Context, call advice.Call) error { j.add(name); return next(ctx, call) }
		}
	}
	e, _ := fix[app](t,
		env.At("Global", env.Value(note("global"))), env.At("First", env.Value(note("first"))), env.At("Second", env.Value(note("second"))),
		env.Replace[work](func() { j.add("work") }), env.AdviseAll(note("all")), env.Advise[work](note("option")))
	e.Work()
	require.Equal(t, []string{"all", "option", "global", "first", "second", "work"}, j.all())
}

func TestGlobalAdvicePassesOverWhatItNeeds(t *testing.T) {
	type clock func() int
	type work func()
	type app struct {
		Timing advice.Advice `dep:"global"`
		Clock  clock
		Work   work
	}
	var calls advice.Recorder
	e, _ := fix[app](t, env.Value[clock](func() int { return 0 }), env.Value[work](func() {}),
		env.Provide(func(clock) advice.Advice { return calls.Advice }))
	e.Clock()
	e.Work()
	require.Len(t, calls.Calls(), 1)
	require.Equal(t, "Work", calls.Calls()[0].Method.Component)
}

type opened struct {
	A *resA
	B *resB
	C *resC
}

func TestConstructorThatTakesTheEnvironmentKeepsEveryField(t *testing.T) {
	var j journal
	others := env.Group(env.Replace(&resB{}), env.Provide(func(*resA) *resB { return j.b() }, func(*opened) *resC { return j.c() }))
	e, _ := fix[opened](t, others, env.Provide(j.a))
	require.NotNil(t, e.A)
	e, _ = fix[opened](t, others)
	require.Nil(t, e.A, "a field that nothing provides can still be left out")
}
