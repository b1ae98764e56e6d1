// Backend chooses one of two stores from configuration, and builds only that one.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/knot/knot/dep"
)

//go:generate go tool depgen

//dep:env
type App struct {
	Config Config `dep:"input"`
	Memory dep.Lazy[*Memory]
	Disk   dep.Lazy[*Disk]
	Store  Store `dep:"new=chooseStore"`
}

func chooseStore(ctx context.Context, cfg Config, memory dep.Lazy[*Memory], disk dep.Lazy[*Disk]) (Store, error) {
	if cfg.Dir == "" {
		return memory.Get(ctx)
	}
	return disk.Get(ctx)
}

type Config struct{ Dir string }

type Store interface{ Put(key string) }

type Memory struct{}

func NewMemory() *Memory       { fmt.Println("open memory"); return &Memory{} }
func (*Memory) Put(key string) { fmt.Println("keep", key, "in memory") }

type Disk struct{ dir string }

func NewDisk(cfg Config) *Disk { fmt.Println("open", cfg.Dir); return &Disk{cfg.Dir} }
func (d *Disk) Put(key string) { fmt.Println("write", key, "to", d.dir) }
func (d *Disk) Close()         { fmt.Println("close", d.dir) }

func main() {
	ctx := context.Background()
	for _, cfg := range []Config{{}, {Dir: "data"}} {
		app, life, err := NewApp(ctx, cfg)
		if err != nil {
			log.Fatal(err)
		}
		app.Store.Put("rope")
		if err := life.Close(ctx); err != nil {
			log.Fatal(err)
		}
	}
}
