// Package conf holds the service's settings.
package conf

import "github.com/google/wire"

var Set = wire.NewSet(
	wire.FieldsOf(new(*Config), "Database", "Bucket"),
	wire.FieldsOf(new(*Bucket), "Region"),
)

type Config struct {
	Database Database
	Bucket   *Bucket
}

type Database struct{ DSN string }

type Region string

type Bucket struct {
	Name   string
	Region Region
}
