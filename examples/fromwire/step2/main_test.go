package main

import (
	"context"
	"errors"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/examples/fromwire/greet"
	"github.com/knot/knot/examples/fromwire/service"
)

//dep:fake greet.Users with=calls
//dep:proxy greet.Users

//dep:env use=newJob explicit
type testApp struct {
	Config  service.Config `dep:"input"`
	Greeter *greet.Service
}

func TestFake(t *testing.T) {
	users := &FakeUsers{NameFunc: func(context.Context, int) (string, error) { return "Grace", nil }}
	app := envtest.New[testApp](t, env.Value(service.Config{DSN: "memory"}), env.Replace[greet.Users](users))

	text, err := app.Greeter.Greet(t.Context(), 7)
	require.NoError(t, err)
	require.Equal(t, "Hello, Grace", text)
	require.Len(t, users.NameCalls(), 1)
}

func TestFakeWithRetry(t *testing.T) {
	var calls advice.Recorder
	users := &FakeUsers{NameFunc: func(context.Context, int) (string, error) {
		if len(calls.Calls()) == 1 {
			return "", errors.New("busy")
		}
		return "Grace", nil
	}}
	retry := advice.Retry(advice.RetryPolicy{Attempts: 2})

	// Nothing needs the database now, so it is not opened and Config can be left out.
	app := envtest.New[testApp](t, env.Replace[greet.Users](users), env.Advise[greet.Users](retry, calls.Advice))

	text, err := app.Greeter.Greet(t.Context(), 7)
	require.NoError(t, err)
	require.Equal(t, "Hello, Grace", text)
	require.Len(t, calls.Calls(), 2)
}

func TestBothFailAlike(t *testing.T) {
	cfg := service.Config{DSN: "nowhere"}
	_, _, err := newJob(cfg)
	require.EqualError(t, err, `no database at "nowhere"`)
	_, _, err = newTestApp(t.Context(), cfg)
	require.ErrorContains(t, err, `no database at "nowhere"`)
}

func TestWhatShipsLinksNothingOfKnot(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps").Output()
	require.NoError(t, err)
	require.Contains(t, string(out), "knot/examples/fromwire/store\n")
	require.NotContains(t, string(out), "knot/internal/")
}
