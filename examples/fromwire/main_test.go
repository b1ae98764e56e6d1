package main

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
	"github.com/knot/knot/examples/fromwire/greet"
)

//dep:fake greet.Users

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
	app := envtest.New[App](t, env.Replace[greet.Users](users), env.Advise[greet.Users](retry, calls.Advice))

	text, err := app.Service.Greet(t.Context(), 7)
	require.NoError(t, err)
	require.Equal(t, "Hello, Grace", text)
	require.Len(t, calls.Calls(), 2)
}

func TestBothFailAlike(t *testing.T) {
	cfg := Config{DSN: "nowhere"}
	_, _, err := newService(cfg)
	require.EqualError(t, err, `no database at "nowhere"`)
	_, _, err = NewApp(t.Context(), cfg)
	require.ErrorContains(t, err, `no database at "nowhere"`)
}

func Example() {
	main()
	// Output:
	// opened memory
	// Hello, Ada
	// closed memory
	// opened memory
	// Hello, Ada
	// closed memory
}
