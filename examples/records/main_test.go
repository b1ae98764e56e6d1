package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/env"
	"github.com/knot/knot/env/envtest"
)

func Example() {
	main()
	// Output:
	// audit: posting a bowline
	// stored a bowline
	// notes: 1
}

// collect is a pure fake: a record needs no generated code to be faked.
func collect(lines *[]string) Logger {
	return Logger{Print: func(text string) { *lines = append(*lines, text) }}
}

func TestControllerAloneLogsToAudit(t *testing.T) {
	var logged, audited []string
	app := envtest.New[App](t,
		env.At("Log", env.Replace(collect(&logged))),
		env.At("Audit", env.Replace(collect(&audited))),
	)

	require.Equal(t, 1, app.Controller.Post("a hitch"))
	require.Equal(t, []string{"posting a hitch"}, audited)
	require.Equal(t, []string{"stored a hitch"}, logged)
}
