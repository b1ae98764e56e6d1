package compat

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/test/compat/testdata/format2"
	"github.com/knot/knot/test/compat/testdata/format2/child1"
	"github.com/knot/knot/test/compat/testdata/format2/storage"
	"github.com/knot/knot/test/compat/testdata/frozen"
)

var config2 = format2.Config{DSN: "primary", Port: "80"}

func TestFormat2Wiring(t *testing.T) {
	ctx, trace := t.Context(), new(format2.Trace)
	app, life, err := format2.NewApp(ctx, config2, trace)
	require.NoError(t, err)
	assert.Equal(t, []string{"migrate", "build users", "check mailer"}, trace.Take(), "nothing lazy is built")

	assert.Equal(t, storage.Bucket("bucket in north"), app.Bucket)
	assert.Equal(t, "noon", app.Signup.Timer.Now())
	assert.Nil(t, app.Signup.Debug)
	assert.Equal(t, format2.Handlers{Signup: app.Signup}, app.Handlers)
	assert.Same(t, app, app.Admin.App)
	assert.Same(t, app.DB, app.Exporter.DB)
	assert.Equal(t, []format2.Route{app.Signup}, app.Routes)
	assert.Equal(t, map[string]format2.Route{"Signup": app.Signup, "Home": app.Signup}, app.ByName)
	assert.True(t, app.Even(4) && app.Odd.Is(3))

	assert.Equal(t, "primary", app.Signup.Users.Find(1))
	count, err := app.Search.Count(ctx)
	require.NoError(t, err)
	assert.Equal(t, 7, count)
	_, err = app.Exporter.Report.Get(ctx)
	require.NoError(t, err)
	assert.Equal(t, []string{"call Users.Find", "build search", "build report"}, trace.Take())

	require.NoError(t, life.Start(ctx))
	require.NoError(t, life.Close(ctx))
	events := trace.Take()
	assert.ElementsMatch(t, []string{
		"start cron on primary", "serve on 80", "halt server", "stop cron", "close search", "close db", "close pool",
	}, events)
	assert.Less(t, slices.Index(events, "stop cron"), slices.Index(events, "close db"))
	assert.Less(t, slices.Index(events, "close db"), slices.Index(events, "close pool"))
}

func TestFormat2Conditions(t *testing.T) {
	verbose := config2
	verbose.Verbose = true
	app := envtest.New[format2.App](t, env.Value(verbose), env.Value(new(format2.Trace)))
	require.NotNil(t, app.Debug)
	assert.Same(t, app.Debug, app.Signup.Debug)
	assert.Equal(t, []format2.Route{app.Signup, app.Debug}, app.Routes)
}

func TestFormat2Override(t *testing.T) {
	assert.Equal(t, &format2.Times{Clock: "fixed"}, envtest.New[format2.Times](t))
}

func TestFormat2Failure(t *testing.T) {
	trace := new(format2.Trace)
	_, _, err := format2.NewApp(t.Context(), format2.Config{DSN: "offline"}, trace)
	require.ErrorIs(t, err, format2.ErrOffline)
	assert.Equal(t, []string{"close pool"}, trace.Take())
}

func TestFormat2Explicit(t *testing.T) {
	trace := new(format2.Trace)
	_, life, err := format2.NewStrict(t.Context(), trace)
	require.NoError(t, err)
	require.NoError(t, life.Close(t.Context()))
	assert.Equal(t, []string{"halt server"}, trace.Take())
}

func TestFormat2FakesAndProxies(t *testing.T) {
	app := envtest.New[format2.App](t, env.Value(config2), env.Value(new(format2.Trace)),
		env.Only[*format2.Signup](), env.Only[format2.Mailer](),
		env.Replace[format2.Finder](finderFunc(func(int) string { return "fake" })))
	assert.Equal(t, "fake", app.Signup.Users.Find(1))
	assert.Nil(t, app.Users)

	fake := &format2.FakeMailer{SendFunc: func(_ context.Context, to ...string) (string, error) { return to[1], nil }}
	for want, ctx := range map[string]context.Context{"a+b, signed": t.Context(), "b": dep.Local[format2.Mailer](t.Context(), fake)} {
		got, err := app.Mailer.Send(ctx, "a", "b")
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}

	var recorder advice.Recorder
	_, err := advice.Wrap[format2.Mailer](fake, recorder.Advice).Send(t.Context(), "a", "b")
	require.NoError(t, err)
	assert.Equal(t, []any{[]string{"a", "b"}}, recorder.Calls()[0].Args)
	assert.Equal(t, []any{"b"}, recorder.Calls()[0].Results)

	// Both formats have a proxy for this one.
	text, err := io.ReadAll(advice.Wrap[io.Reader](strings.NewReader("text"), recorder.Advice))
	require.NoError(t, err)
	assert.Equal(t, "text", string(text))
}

// A child gets its parent's advice, and leaves its parent's components open.
func TestFormat2ChildOfFormat1(t *testing.T) {
	ctx, trace := t.Context(), new(frozen.Trace)
	parent := envtest.New[frozen.App](t, env.Value(config), env.Value(trace))
	guest, life, err := format2.NewGuest(ctx, parent)
	require.NoError(t, err)
	trace.Take()

	assert.Equal(t, "replica", guest.Visit.Users.Find(1))
	assert.Same(t, parent.Primary, guest.Same)
	require.NoError(t, life.Close(ctx))
	assert.Equal(t, []string{"call Users.Find"}, trace.Take())
}

func TestFormat1ChildOfFormat2(t *testing.T) {
	ctx, trace := t.Context(), new(format2.Trace)
	parent, parentLife, err := format2.NewHost(ctx, trace)
	require.NoError(t, err)
	request, life, err := child1.NewRequest(ctx, parent)
	require.NoError(t, err)

	assert.Equal(t, 3, request.Reader.Inbox.Len())
	assert.Same(t, parent.Queue, request.Same)
	require.NoError(t, life.Close(ctx))
	assert.Equal(t, []string{"call Inbox.Len"}, trace.Take())
	require.NoError(t, parentLife.Close(ctx))
	assert.Equal(t, []string{"close queue"}, trace.Take())
}
