package main

import (
	"bytes"
	"go/format"
	"os"
	"testing"

	"github.com/knot/knot/bench/workload"
)

func TestPartsAreCurrent(t *testing.T) {
	for name, text := range workload.Parts() {
		want, err := format.Source([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := os.ReadFile(name); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date (%v): go run . -parts", name, err)
		}
	}
}

// The linker keeps every exported method once reflect's Method or MethodByName
// is reachable. FixEnv reaches them, which shows that the canary works.
func TestGeneratedWiringLetsTheLinkerRemoveMethods(t *testing.T) {
	b := &bench{work: t.TempDir()}
	for name, pruned := range map[string]bool{"knot": true, "full": true, "reflective": false} {
		if got, err := b.weigh(name); err != nil || got.pruned != pruned {
			t.Errorf("%s: got %v, error %v", name, got, err)
		}
	}
}

func TestWorkloadsRun(t *testing.T) {
	b := &bench{work: t.TempDir()}
	for name, files := range map[string]map[string]string{"module": workload.Module(20), "layered": workload.Layered(30)} {
		projects, err := b.module(name, files)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range projects {
			compile, err := b.compiler(depgenCommand, p)
			if err == nil {
				_, err = compile()
			}
			if err != nil {
				t.Errorf("%s, %s: %v", name, p.style, err)
			}
		}
	}
}
