package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"

	"github.com/knot/knot/depvet"
	"github.com/knot/knot/internal/gen/gotype"
)

func main() {
	gotype.KeepAliases()
	job, err := readJob(os.Args[len(os.Args)-1])
	if err != nil {
		log.Fatal(err)
	}
	// Since Go 1.26 go vet looks for findings in this file alone. An older x/tools
	// does not know that, and go vet would pass whatever was found.
	if job != nil && job.Stdout != "" {
		os.Stdout, err = os.Create(job.Stdout)
		if err != nil {
			log.Fatal(err)
		}
	}
	analyzer := *depvet.Analyzer
	analyzer.Run = func(pass *analysis.Pass) (any, error) {
		return depvet.Analyzer.Run(sparingWarnings(pass, job))
	}
	singlechecker.Main(&analyzer)
}

// A job is what go vet asks of its tool for one package.
type job struct {
	Stdout   string
	VetxOnly bool // only the facts are wanted
}

// readJob returns nil if the last argument does not come from go vet.
func readJob(arg string) (*job, error) {
	if !strings.HasSuffix(arg, ".cfg") {
		return nil, nil
	}
	data, err := os.ReadFile(arg)
	if err != nil {
		return nil, err
	}
	j := new(job)
	return j, json.Unmarshal(data, j)
}

// printed has the warnings so far. A package and its test variant have the same.
var printed sync.Map

// sparingWarnings returns a pass that prints warnings where to report them would
// fail the command. Only to apply or to list fixes does the driver get them.
func sparingWarnings(pass *analysis.Pass, job *job) *analysis.Pass {
	isSet := func(name string) bool { return flag.Lookup(name) != nil && flag.Lookup(name).Value.String() == "true" }
	if isSet("fix") || isSet("json") && job == nil { // go vet always asks for JSON
		return pass
	}
	sparing := *pass
	sparing.Report = func(d analysis.Diagnostic) {
		if d.Category != "warning" {
			pass.Report(d)
			return
		}
		text := pass.Fset.Position(d.Pos).String() + ": " + d.Message
		if _, again := printed.LoadOrStore(text, true); !again && (job == nil || !job.VetxOnly) {
			fmt.Fprintln(os.Stderr, text)
		}
	}
	return &sparing
}
