package main

import (
	"net"
	"testing"

	"go.uber.org/fx"
	"go.uber.org/fx/fxtest"

	"github.com/knot/knot/examples/fromfx/site"
	"github.com/knot/knot/examples/fromfx/site/sitetest"
)

func TestSite(t *testing.T) {
	var listener net.Listener
	var store *site.Store
	started := fxtest.New(t, app, fx.Supply(site.Config{Addr: "127.0.0.1:0"}), fx.Populate(&listener, &store)).RequireStart()

	sitetest.Check(t, listener, store, func() error { return started.Stop(t.Context()) })
}
