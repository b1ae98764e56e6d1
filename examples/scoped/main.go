// Scoped raises a logger's severity for one block. The change is undone by a
// panic as by a return, and a sibling goroutine never sees it.
package main

//go:generate go tool depgen

import (
	"context"
	"fmt"
	"log"
	"log/slog"

	"github.com/knot/knot/dep"
)

//dep:env
type App struct {
	Severity *dep.Ref[slog.Level] `dep:"new=newSeverity"`
	Log      Log                  `dep:"new=newLog"`
}

// Log writes a line at the severity that is in force under ctx.
type Log func(ctx context.Context, text string)

func newSeverity() *dep.Ref[slog.Level] { return dep.NewRef(slog.LevelInfo) }

func newLog(severity *dep.Ref[slog.Level]) Log {
	return func(ctx context.Context, text string) { fmt.Println(severity.Get(ctx), text) }
}

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx)
	if err != nil {
		log.Fatal(err)
	}

	app.Log(ctx, "before the block")
	func() {
		defer func() { app.Log(ctx, fmt.Sprint("after the panic: ", recover())) }()

		urgent := app.Severity.Set(ctx, slog.LevelError)
		app.Log(urgent, "inside the block")

		done := make(chan struct{})
		go func() {
			app.Log(ctx, "in a sibling goroutine, meanwhile")
			close(done)
		}()
		<-done

		app.Log(urgent, "still inside the block")
		panic("disk on fire")
	}()

	if err := life.Close(ctx); err != nil {
		log.Fatal(err)
	}
}
