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

func TestGeneratedWiringLetsTheLinkerRemoveMethods(t *testing.T) {
	b := &bench{work: t.TempDir()}
	knot, err := b.weigh("knot")
	if err != nil || !knot.pruned {
		t.Errorf("got %v, error %v", knot, err)
	}
}

func TestWorkloadsRun(t *testing.T) {
	b := &bench{work: t.TempDir()}
	depgen, err := b.build(depgenCommand)
	if err != nil {
		t.Fatal(err)
	}
	projects, err := b.synthetic(20)
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range projects {
		if _, err := compileOutput(depgen, p); err != nil {
			t.Error(err)
		}
	}
}
