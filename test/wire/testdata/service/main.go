// Command service is wired from gRPC, gorm, an AWS client and a cgo driver.
// It opens no network connection.
package main

import (
	"context"
	"fmt"
	"log"

	"example.com/service/conf"
	files "example.com/service/files/service"
	notes "example.com/service/notes/service"
	"example.com/service/rpc"
	"google.golang.org/grpc"
)

type App struct {
	Notes      *notes.Service
	Files      *files.Service
	Server     *grpc.Server
	Registered rpc.Registered
}

func main() {
	ctx := context.Background()
	app, cleanup, err := initApp(ctx, &conf.Config{
		Database: conf.Database{DSN: ":memory:"},
		Bucket:   &conf.Bucket{Name: "uploads", Region: "nowhere-1"},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer cleanup()
	id, err := app.Notes.Add(ctx, "hello")
	fmt.Println(id, err, app.Files.Bucket, len(app.Server.GetServiceInfo()))
}
