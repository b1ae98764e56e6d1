package compat

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/internal/gen/cli"
	"github.com/knot/knot/test/compat/testdata/frozen"
)

var config = frozen.Config{DSN: "primary", Limit: 3}

func TestFrozenWiring(t *testing.T) {
	ctx, trace := t.Context(), new(frozen.Trace)
	app, life, err := frozen.NewApp(ctx, config, trace)
	require.NoError(t, err)
	assert.Empty(t, trace.Take(), "nothing lazy is built")

	assert.Equal(t, frozen.SignupDeps{Users: app.Signup.Users, Primary: app.Primary, Copy: app.Replica, Limit: 3}, app.Signup.SignupDeps)
	assert.Equal(t, frozen.Handlers{Signup: app.Signup}, app.Handlers)
	assert.Same(t, app, app.Admin.App)
	assert.Same(t, app.Primary, app.Exporter.DB)
	assert.NotNil(t, app.Names)
	assert.Nil(t, app.Scratch)
	assert.Equal(t, "/signup", app.Home.Path())
	assert.Equal(t, "/signup", app.Routes[0].Path())
	assert.Equal(t, "/signup", app.ByName["Signup"].Path())
	assert.True(t, app.Even(4) && app.Odd.Is(3))
	trace.Take()

	assert.Equal(t, "replica", app.Signup.Users.Find(1))
	count, err := app.Search.Count(ctx)
	require.NoError(t, err)
	assert.Equal(t, 7, count)
	_, err = app.Exporter.Report.Get(ctx)
	require.NoError(t, err)
	assert.Equal(t, []string{"call Users.Find", "call Search.Count", "build search", "build report"}, trace.Take())

	request, requestLife, err := frozen.NewRequest(ctx, app, "ann")
	require.NoError(t, err)
	assert.Equal(t, "ann", request.Session.User)
	assert.Same(t, app.Primary, request.Session.DB)
	require.NoError(t, requestLife.Close(ctx))
	assert.Equal(t, []string{"close session"}, trace.Take())

	require.NoError(t, life.Run(ctx))
	events := trace.Take()
	assert.ElementsMatch(t, []string{
		"run worker", "run server", "stop server", "close queue", "close report", "close search", "close primary", "close pool",
	}, events)
	assert.Less(t, slices.Index(events, "close primary"), slices.Index(events, "close pool"))
}

func TestFrozenFailures(t *testing.T) {
	trace := new(frozen.Trace)
	_, _, err := frozen.NewApp(t.Context(), frozen.Config{}, trace)
	require.ErrorIs(t, err, frozen.ErrNoDSN)
	_, _, err = frozen.NewApp(t.Context(), frozen.Config{DSN: "offline"}, trace)
	require.ErrorIs(t, err, frozen.ErrOffline)
	assert.Equal(t, []string{"close pool"}, trace.Take())
}

type finderFunc func(int) string

func (f finderFunc) Find(id int) string { return f(id) }

func TestFrozenFakesAndProxies(t *testing.T) {
	app := envtest.New[frozen.App](t, env.Value(config), env.Value(new(frozen.Trace)),
		env.Only[*frozen.Signup](), env.Only[frozen.Mailer](),
		env.Replace[frozen.Finder](finderFunc(func(int) string { return "fake" })))
	assert.Equal(t, "fake", app.Signup.Users.Find(1))
	assert.Nil(t, app.Users)

	fake := &frozen.FakeMailer{SendFunc: func(_ context.Context, to ...string) (string, error) { return to[1], nil }}
	for want, ctx := range map[string]context.Context{"a+b!": t.Context(), "b!": dep.Local[frozen.Mailer](t.Context(), fake)} {
		got, err := app.Mailer.Send(ctx, "a", "b")
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}

	var recorder advice.Recorder
	text, err := io.ReadAll(advice.Wrap[io.Reader](strings.NewReader("text"), recorder.Advice))
	require.NoError(t, err)
	assert.Equal(t, "text", string(text))
	assert.Equal(t, "Read", recorder.Calls()[0].Method.Name)
}

// The frozen source must stay valid, and its graph may only gain keys.
func TestFrozenGraph(t *testing.T) {
	t.Chdir("testdata/frozen")
	text, err := os.ReadFile("graph.json")
	require.NoError(t, err)
	var old, now any
	require.NoError(t, json.Unmarshal(text, &old))
	require.NoError(t, json.Unmarshal([]byte(depgen(t, "graph", "-format", "json")), &now))
	assertHolds(t, "graph.json", old, now)
}

func assertHolds(t *testing.T, path string, old, now any) {
	require.IsType(t, old, now, path)
	switch old := old.(type) {
	case map[string]any:
		for key, value := range old {
			assertHolds(t, path+"."+key, value, now.(map[string]any)[key])
		}
	case []any:
		require.Len(t, now, len(old), path)
		for i, value := range old {
			assertHolds(t, fmt.Sprintf("%s[%d]", path, i), value, now.([]any)[i])
		}
	default:
		assert.Equal(t, old, now, path)
	}
}

// Regenerating is optional: diff asks for it, and vet does not.
func TestFormat1IsNotOutOfDate(t *testing.T) {
	if testing.Short() {
		t.Skip("depgen vet checks all that the package imports, from source")
	}
	t.Chdir("testdata/frozen")
	depgen(t, "vet")
	var diff strings.Builder
	assert.Equal(t, 1, cli.Main(t.Context(), []string{"diff"}, &diff, io.Discard))
	assert.Contains(t, diff.String(), "+++ dep_proxy_gen.go")
}
