// Command environment is the service of the folder above, wired by //dep:env from
// the same provider sets.
package main

import (
	"context"
	"fmt"
	"log"

	"example.com/service/conf"
	_ "example.com/service/database"
	files "example.com/service/files/service"
	notes "example.com/service/notes/service"
	"example.com/service/rpc"
	"google.golang.org/grpc"
)

//dep:env use=conf.Set,database.Set,notes.Set,files.Set,rpc.Set
type App struct {
	Config *conf.Config `dep:"input"`

	Notes      *notes.Service
	Files      *files.Service
	Server     *grpc.Server
	Registered rpc.Registered
}

func main() {
	ctx := context.Background()
	app, life, err := NewApp(ctx, &conf.Config{
		Database: conf.Database{DSN: ":memory:"},
		Bucket:   &conf.Bucket{Name: "uploads", Region: "nowhere-1"},
	})
	if err != nil {
		log.Fatal(err)
	}
	id, err := app.Notes.Add(ctx, "hello")
	fmt.Println(id, err, app.Files.Bucket, len(app.Server.GetServiceInfo()), life.Close(ctx))
}
