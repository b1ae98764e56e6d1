package pipeline

import (
	"slices"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/output"
	"github.com/knot/knot/internal/gen/wire"
	"github.com/knot/knot/internal/model/diag"
)

// A wireOutcome is what the injectors of one package have led to.
type wireOutcome struct {
	pkg      *load.Package
	read     *wire.Package
	files    []output.File
	problems diag.Problems
}

// injectors generates for the google/wire injectors of the matched packages. It
// starts again, from what wire would read, if prog turns out to have more than that.
func injectors(cfg Config, prog *load.Program) ([]wireOutcome, error) {
	if !slices.ContainsFunc(prog.Roots, wire.UsesWire) {
		return nil, nil
	}
	var outcomes []wireOutcome
	if prog.ServesInjectors() {
		outcomes = injectorsIn(cfg, prog)
	}
	if prog.ServesInjectors() {
		return outcomes, nil
	}
	forInjectors, err := prog.ForInjectors()
	if err != nil {
		return nil, err
	}
	return append(injectorsIn(cfg, forInjectors), unseenInjectors(prog)...), nil
}

func injectorsIn(cfg Config, prog *load.Program) (outcomes []wireOutcome) {
	for _, pkg := range prog.Roots {
		o := wireOutcome{pkg: pkg}
		o.read, o.problems = wire.Read(prog, pkg)
		if cfg.AllSets {
			o.problems = o.read.Check()
		}
		if len(o.problems) == 0 {
			o.files, o.problems = o.read.Files(cfg.Wire)
		}
		outcomes = append(outcomes, o)
	}
	return outcomes
}

// unseenInjectors reports the injectors in files that wire does not read.
func unseenInjectors(prog *load.Program) (outcomes []wireOutcome) {
	for _, pkg := range prog.Roots {
		if read, problems := wire.Unseen(prog, pkg); len(problems) > 0 {
			outcomes = append(outcomes, wireOutcome{pkg: pkg, read: read, problems: problems})
		}
	}
	return outcomes
}
