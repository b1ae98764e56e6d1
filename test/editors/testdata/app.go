package main

import (
	"context"
	"log"

	"example.com/shop/store"
)

//dep:env
type App struct {
	Source  string    `dep:"input"`
	Primary *store.DB `dep:"new=store.Open,with=Source"`
	Replica *store.DB `dep:"new=store.OpenReplica"`
	Report  *Report   `dep:"run=Print,with=Primary"`
}

func main() {
	ctx := context.Background()
	_, life, err := NewApp(ctx, "orders")
	if err != nil {
		log.Fatal(err)
	}
	if err := life.Run(ctx); err != nil {
		log.Fatal(err)
	}
}
