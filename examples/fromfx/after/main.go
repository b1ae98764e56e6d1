// After runs the site with knot.
package main

import (
	"context"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"

	"github.com/knot/knot/examples/fromfx/site"
)

//go:generate go tool depgen

//dep:env use=site.OpenStore,site.Listen,site.NewServer
type App struct {
	Config   site.Config `dep:"input"`
	Store    *site.Store
	_        struct{} `dep:"invoke=site.Migrate"`
	Home     *site.Home
	Health   *site.Health
	Routes   []site.Route `dep:"all"`
	Listener net.Listener
	Server   *http.Server `dep:"run=Serve"`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	_, life, err := NewApp(ctx, site.Config{Addr: "127.0.0.1:8080"})
	if err == nil {
		err = life.Run(ctx)
	}
	if err != nil {
		log.Fatal(err)
	}
}
