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
	// admin: rows of east and rows of west
	// reports: rows of west traced: false
	// admin: rows of east and rows of west
	// reports: rows of west traced: true
}

func TestReportsReadTheReplica(t *testing.T) {
	openTestDB := func() *DB { return Open("memory") }
	app := envtest.New[App](t,
		env.Value(Config{}),                         // gives an input
		env.At("Replica", env.Override(openTestDB)), // swaps one field's constructor
		env.Only[*Reports](),                        // builds just this, and what it needs
	)

	require.Equal(t, "rows of memory", app.Reports.deps.DB.Query())
	require.Nil(t, app.Primary)
}
