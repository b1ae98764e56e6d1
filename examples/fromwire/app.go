package main

import "github.com/knot/knot/examples/fromwire/greet"

// App is what newService builds, as an environment.
//
//dep:env use=serviceSet
type App struct {
	Config  Config `dep:"input"`
	Service *greet.Service
}
