// Command browser renders the sample graphs into a folder, for the checks
// beside it. The script run calls it.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/test/support/sample"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: browser FOLDER")
	}
	for name, graphs := range map[string][]diagram.Graph{
		"service": {sample.Service()},
		"awkward": {sample.Awkward()},
		"several": {sample.Service(), sample.Awkward(), {Name: "Empty"}},
		"large":   {sample.Large(1000)},
		"huge":    {sample.Large(20_000)},
		"none":    {},
	} {
		for _, format := range []string{"mermaid", "dot", "json", "html"} {
			text := diagram.Renderer(format)(graphs...)
			if err := os.WriteFile(filepath.Join(os.Args[1], name+"."+format), []byte(text), 0o666); err != nil {
				log.Fatal(err)
			}
		}
	}
}
