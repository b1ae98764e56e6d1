// Package storage is a module whose list of providers no other package can name.
package storage

import "github.com/knot/knot/env"

//dep:module use=providers
type Storage struct{ Bucket Bucket }

var providers = env.Provide(OpenBucket, NewRegion, unnamed)

type (
	Bucket string
	Region string
)

func OpenBucket(r Region) Bucket { return Bucket("bucket in " + r) }
func NewRegion() Region          { return "north" }
func unnamed() complex64         { return 0 }
