// Command depvet runs the checks of depgen vet, alone or as a tool of go vet:
//
//	depvet ./...
//	go vet -vettool="$(command -v depvet)" ./...
package main

import (
	"golang.org/x/tools/go/analysis/singlechecker"

	"github.com/knot/knot/depvet"
)

func main() { singlechecker.Main(depvet.Analyzer) }
