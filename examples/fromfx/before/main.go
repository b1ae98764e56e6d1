// Before runs the site with uber-go/fx.
package main

import (
	"errors"
	"net"
	"net/http"

	"go.uber.org/fx"

	"github.com/knot/knot/examples/fromfx/site"
)

var app = fx.Options(
	fx.Provide(
		fx.Annotate(site.OpenStore, fx.OnStop((*site.Store).Close)),
		fx.Annotate(site.NewHome, fx.As(new(site.Route)), fx.ResultTags(`group:"routes"`)),
		fx.Annotate(site.NewHealth, fx.As(new(site.Route)), fx.ResultTags(`group:"routes"`)),
		fx.Annotate(site.NewServer, fx.ParamTags(`group:"routes"`)),
		site.Listen,
	),
	fx.Invoke(site.Migrate, serve),
)

func serve(life fx.Lifecycle, stop fx.Shutdowner, server *http.Server, l net.Listener) {
	life.Append(fx.StartStopHook(func() {
		go func() {
			if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
				_ = stop.Shutdown(fx.ExitCode(1))
			}
		}()
	}, server.Shutdown))
}

func main() {
	fx.New(app, fx.Supply(site.Config{Addr: "127.0.0.1:8080"})).Run()
}
