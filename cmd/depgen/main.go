// Depgen generates the wiring of knot environments, their proxies and fakes, and
// the injectors of google/wire.
//
// Usage:
//
//	depgen [verb] [flags] [packages]
//
// Run "depgen help" for the verbs, the directives and the tags.
package main

import (
	"context"
	"os"

	"github.com/knot/knot/internal/gen/cli"
)

func main() {
	os.Exit(cli.Main(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
}
