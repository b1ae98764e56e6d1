package vet

import (
	"go/types"
	"maps"
	"slices"

	"github.com/knot/knot/internal/gen/doubt"
	"github.com/knot/knot/internal/gen/gotype"
	"github.com/knot/knot/internal/model/diag"
)

// A Lender returns the loans of the environment that is declared at pos, and whether
// that is explicit. It may take long.
type Lender func(pos diag.Pos) (loans []doubt.Loan, explicit bool)

// checkLoans doubts a build that replaces a local field and keeps the advice that
// lends it another value.
func (b *build) checkLoans() {
	named, ok := types.Unalias(gotype.Types(b.g.Type)).(*types.Named)
	if !ok || b.opaque {
		return
	}
	replaced := b.matched("env.Replace", "env.Override")
	only := b.matched("env.Only", "envtest.Get")
	isLocal := func(path string) bool {
		n, _ := b.g.Named(path, nil)
		return n != nil && n.Tags().Local
	}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(replaced)), isLocal) {
		return
	}
	isBuilt := func(path string) bool { return replaced[path] == nil && (len(only) == 0 || only[path] != nil) }
	loans, explicit := b.lender(b.pos(named.Obj().Pos()))
	for _, loan := range loans {
		o := replaced[loan.Local]
		if o == nil || replaced[loan.Advice] != nil || !slices.ContainsFunc(loan.Advised, isBuilt) {
			continue
		}
		b.warn(o.at, explicit, diag.Problem{
			Text: o.aim.Option + " is bypassed: " + b.g.Name + "." + loan.Advice + " lends " + loan.Local + " another value in each call that it advises",
			Fix:  `replace that too, with env.At("` + loan.Advice + `", env.Replace(advice.Chain()))`,
		})
	}
}

// matched returns the options with these names by the path of the field that each means.
func (b *build) matched(names ...string) map[string]*option {
	byPath := map[string]*option{}
	for i, o := range b.options {
		if !slices.Contains(names, o.name) {
			continue
		}
		found, _ := b.match(o) // check reports any problem
		for _, n := range found {
			if n.Place != nil {
				byPath[n.Place.String()] = &b.options[i]
			}
		}
	}
	return byPath
}
