// Records is an application whose components are records of functions. Each
// reads the others from the environment.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/knot/knot/dep"
)

//go:generate go tool depgen

// App logs what the controller does to Audit, and everything else to Log.
//
//dep:env
type App struct {
	Log        Logger `dep:"default"`
	Audit      Logger `dep:"new=newAudit"`
	Repository Repository
	Controller Controller `dep:"with=Audit"`
}

type Logger struct {
	Print func(text string)
}

type Repository struct {
	Append func(note string)
	Count  func() int
}

type Controller struct {
	Post func(note string) int
}

func NewLogger() Logger {
	return Logger{Print: func(text string) { fmt.Println(text) }}
}

// newAudit gets Log: a component is its own candidate only when nothing else is.
func newAudit(e dep.Env) Logger {
	logger := dep.Get[Logger](e)
	return Logger{Print: func(text string) { logger.Print("audit: " + text) }}
}

func NewRepository(e dep.Env) Repository {
	logger := dep.Get[Logger](e)
	var notes []string
	return Repository{
		Append: func(note string) {
			notes = append(notes, note)
			logger.Print("stored " + note)
		},
		Count: func() int { return len(notes) },
	}
}

func NewController(e dep.Env) Controller {
	logger, repository := dep.Get[Logger](e), dep.Get[Repository](e)
	return Controller{Post: func(note string) int {
		logger.Print("posting " + note)
		repository.Append(note)
		return repository.Count()
	}}
}

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("notes:", app.Controller.Post("a bowline"))
	if err := life.Close(ctx); err != nil {
		log.Fatal(err)
	}
}
