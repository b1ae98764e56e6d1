// Package wire compares depgen with the google/wire command, which this module
// has as a tool. It holds tests only. They compare the two commands' files on
// fixtures, on random projects with colliding names, on a service of 250 sets, and on
// one that uses gRPC, gorm, an AWS client and a cgo driver. To try other projects:
//
//	go test -run Random -seed 1000 -projects 300
package wire
