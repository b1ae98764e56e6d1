// Hello is the smallest program with generated wiring.
package main

import (
	"context"
	"fmt"
	"log"
)

//go:generate go tool depgen

//dep:env
type App struct {
	Name    Name     `dep:"input"` // a parameter of NewApp
	Greeter *Greeter // built by NewGreeter
	Printer *Printer `dep:"run"` // built by NewPrinter, and run
}

type Name string

type Greeter struct{ name Name }

func NewGreeter(name Name) *Greeter { return &Greeter{name} }
func (g *Greeter) Greet() string    { return "Hello, " + string(g.name) + "!" }
func (g *Greeter) Close()           { fmt.Println("Goodbye.") }

type Printer struct{ greeter *Greeter }

func NewPrinter(g *Greeter) *Printer { return &Printer{g} }

func (p *Printer) Run(context.Context) error {
	_, err := fmt.Println(p.greeter.Greet())
	return err
}

func main() {
	ctx := context.Background()
	_, life, err := NewApp(ctx, "world") // generated
	if err != nil {
		log.Fatal(err)
	}
	if err := life.Run(ctx); err != nil { // runs, then closes everything
		log.Fatal(err)
	}
}
