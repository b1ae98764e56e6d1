// Notes is the service that docs/tutorial.md builds.
package main

import (
	"context"
	"flag"
	"log"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"syscall"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/env"
)

//go:generate go tool depgen

//dep:env use=providers
type App struct {
	Config  Config `dep:"input"`
	Log     *slog.Logger
	Logging advice.Advice `dep:"new=advice.Log"`
	Notes   Notes         `dep:"advise=Logging"`
	API     *API
	Server  *http.Server `dep:"new=newServer,run=ListenAndServe"`
}

var providers = env.Provide(newLogger, OpenNotes)

func main() {
	var cfg Config
	flag.StringVar(&cfg.Addr, "addr", "127.0.0.1:8080", "where to listen")
	flag.StringVar(&cfg.File, "file", "notes.txt", "where to keep the notes")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	_, life, err := NewApp(ctx, cfg)
	if err == nil {
		err = life.Run(ctx)
	}
	if err != nil {
		log.Fatal(err)
	}
}
