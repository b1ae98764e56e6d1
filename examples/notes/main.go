// Notes is the service that docs/tutorial.md builds.
package main

import (
	"context"
	"log"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"syscall"
)

//go:generate go tool depgen

//dep:env
type App struct {
	Config   Config       `dep:"input"`
	Log      *slog.Logger `dep:"new=slog.Default"`
	Audit    *slog.Logger `dep:"new=newAudit,with=Log"`
	Notebook *Notebook    `dep:"close=Save"`
	API      *API         `dep:"with=Audit"`
	Server   *http.Server `dep:"new=newServer,run=ListenAndServe"`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	_, life, err := NewApp(ctx, Config{Addr: "127.0.0.1:8080", File: "notes.txt"})
	if err == nil {
		err = life.Run(ctx)
	}
	if err != nil {
		log.Fatal(err)
	}
}
