package envtest_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

func ExampleGet() {
	type Site struct{ Greeter Greeter } // its Clock has no field
	t := new(spy)                       // in a test, its *testing.T
	providers := env.Provide(NewGreeter, func() Clock { return func() int { return 9 } })

	now := envtest.Get[Clock, Site](t, providers)
	fmt.Println(now())
	// Output: 9
}

type (
	db     struct{ name string }
	users  struct{ db *db }
	api    struct{}
	namer  interface{ Name() string }
	lookup func(context.Context) string
)

func (d *db) Name() string { return d.name }

// layers provides an api over users over a db, and notes what is built and closed.
func layers(events *[]string) env.Option {
	note := func(event string) { *events = append(*events, event) }
	return env.Provide(
		func() (*db, func()) { note("db"); return &db{"real"}, func() { note("close db") } },
		func(d *db) *users { note("users"); return &users{d} },
		func(*users) *api { note("api"); return new(api) },
	)
}

func TestGetBuildsAHiddenComponentAndNoMore(t *testing.T) {
	var events []string
	t.Run("inner", func(t *testing.T) {
		got := envtest.Get[*users, struct{ API *api }](t, layers(&events))
		require.Equal(t, "real", got.db.name)
		require.Equal(t, []string{"db", "users"}, events)
	})
	require.Equal(t, []string{"db", "users", "close db"}, events)
}

func TestGetTakesOptions(t *testing.T) {
	type app struct{ API *api }
	var events []string
	fake := &db{"fake"}
	require.Same(t, fake, envtest.Get[*users, app](t, layers(&events), env.Replace(fake)).db)
	require.Same(t, fake, envtest.Get[*db, app](t, layers(&events), env.Replace(fake)))
	require.Equal(t, []string{"users"}, events)

	events = nil
	envtest.Get[*db, app](t, layers(&events), env.Only[*users]())
	require.Equal(t, []string{"db", "users"}, events, "Only adds to it")
}

func TestGetFindsAnImplementation(t *testing.T) {
	type app struct{ DB *db }
	require.Equal(t, "real", envtest.Get[namer, app](t, layers(new([]string))).Name())

	type abstract struct{ Namer namer }
	real := &db{"real"}
	require.Same(t, real, envtest.Get[*db, abstract](t, env.Provide(func() namer { return real })))
}

func TestGetReturnsWhatConsumersGet(t *testing.T) {
	type app struct {
		Lookup lookup `dep:"lazy"`
	}
	var calls advice.Recorder
	provide := env.Provide(func() lookup { return func(context.Context) string { return "found" } })
	got := envtest.Get[lookup, app](t, provide, env.Advise[lookup](calls.Advice))
	require.Equal(t, "found", got(t.Context()))
	require.Len(t, calls.Calls(), 1)
}

func TestGetAdvisesAReplacement(t *testing.T) {
	type app struct{ Lookup lookup }
	var calls advice.Recorder
	fake := env.Replace(lookup(func(context.Context) string { return "fake" }))
	require.Equal(t, "fake", envtest.Get[lookup, app](t, fake, env.Advise[lookup](calls.Advice))(t.Context()))
	require.Len(t, calls.Calls(), 1)
}

// No constructor takes a namer, but for the options the test does.
func TestGetIsAConsumerOfItsInterface(t *testing.T) {
	type app struct {
		DB      *db
		Replica *db `dep:"input"`
	}
	provide := env.At("DB", env.Provide(func() *db { return &db{"real"} }))
	first := env.At("DB", env.Only[namer]())
	require.Equal(t, "real", envtest.Get[namer, app](t, provide, first).Name())
	require.Equal(t, "fake", envtest.Get[namer, app](t, provide, first, env.Replace[namer](&db{"fake"})).Name())

	// Advice is never dropped in silence.
	failing := newWitness(t)
	envtest.Get[namer, app](failing, provide, first, env.At("DB", env.Advise[*db](advice.Chain())))
	require.Contains(t, <-failing.fatal, "//dep:proxy envtest_test.namer")
}

func TestGetFromAParent(t *testing.T) {
	type Parent struct {
		DB    *db
		Users *users
	}
	type child struct {
		*Parent `dep:"input"`
	}
	parent := envtest.New[Parent](t, layers(new([]string)), env.Only[*db]())
	require.Same(t, parent.DB, envtest.Get[*db, child](t, env.Value(parent)))

	failing := newWitness(t)
	envtest.Get[*users, child](failing, env.Value(parent))
	require.Contains(t, <-failing.fatal, "the parent has not built it")
}

func TestGetChoosesAmongSeveral(t *testing.T) {
	type app struct {
		Primary *db `dep:"input,default"`
		Replica *db `dep:"input"`
	}
	inputs := env.Group(env.At("Primary", env.Value(&db{"primary"})), env.At("Replica", env.Value(&db{"replica"})))
	require.Equal(t, "primary", envtest.Get[*db, app](t, inputs).name)
	require.Equal(t, "replica", envtest.Get[*db, app](t, inputs, env.At("Replica", env.Only[*db]())).name)
}

func TestGetFailsTheTest(t *testing.T) {
	type twins struct {
		A, B *db `dep:"input"`
	}
	type switched struct {
		On bool `dep:"input"`
		DB *db  `dep:"if=On"`
	}
	type abstract struct{ Namer namer }
	type other struct{ namer }
	provide := layers(new([]string))
	for want, get := range map[string]func(testing.TB){
		"envtest.Get[envtest_test.Clock] matches no component": func(t testing.TB) { envtest.Get[Clock, struct{ DB *db }](t, provide) },
		`env.At("A", env.Only[*envtest_test.db]())`:            func(t testing.TB) { envtest.Get[*db, twins](t) },
		"switched.DB": func(t testing.TB) { envtest.Get[*db, switched](t, provide, env.Value(false)) },
		"nothing to replace: give it with env.Value": func(t testing.TB) {
			envtest.Get[*api, struct{ API *api }](t, env.Provide(func(namer) *api { return nil }), env.Replace[namer](other{}))
		},
		"abstract.Namer holds a envtest_test.other": func(t testing.TB) {
			envtest.Get[*db, abstract](t, env.Provide(func() namer { return other{} }))
		},
	} {
		failing := newWitness(t)
		get(failing)
		require.Contains(t, <-failing.fatal, want)
	}
}
