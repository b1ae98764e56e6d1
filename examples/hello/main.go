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
	Name    string   `dep:"input"` // a parameter of NewApp
	Greeter *Greeter `dep:"run"`   // built by NewGreeter, run, and closed
}

type Greeter struct{ name string }

func NewGreeter(name string) *Greeter { return &Greeter{name} }
func (g *Greeter) Run()               { fmt.Printf("Hello, %s!\n", g.name) }
func (g *Greeter) Close()             { fmt.Println("Goodbye.") }

func main() {
	_, life, err := NewApp(context.Background(), "world") // depgen writes NewApp
	if err == nil {
		err = life.Run(context.Background())
	}
	if err != nil {
		log.Fatal(err)
	}
}
