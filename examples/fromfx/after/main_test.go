package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/examples/fromfx/site"
	"github.com/knot/knot/examples/fromfx/site/sitetest"
)

func TestSite(t *testing.T) {
	app, life, err := NewApp(t.Context(), site.Config{Addr: "127.0.0.1:0"})
	require.NoError(t, err)
	require.NoError(t, life.Start(t.Context()))

	sitetest.Check(t, app.Listener, app.Store, func() error { return life.Close(t.Context()) })
}
