package planner_test

import (
	"flag"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// TestLifecyclesKeepTheirPromisesWhateverFails draws a family of environments,
// and takes it from its build to its closing once for each fault at each step. It
// is here and not in package env, because its tags are made at run time.
//
// The files property_*_test.go have one job each:
//
//	shape     what is drawn
//	wiring    the structs and constructors for that
//	part      the components, and their faults
//	trial     the program that uses them, and its record
//	check     what must happen, and how often
//	order     in which order
//	deadline  by when
//	report    what the program must be told
func TestLifecyclesKeepTheirPromisesWhateverFails(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "80"} {
		given := false
		flag.Visit(func(f *flag.Flag) { given = given || f.Name == name })
		if !given {
			require.NoError(t, flag.Set(name, value))
		}
	}
	rapid.Check(t, func(rt *rapid.T) {
		s := drawShape(rt)
		check := func(faults ...fault) *trial {
			tr := try(t, s, faults)
			if broken := tr.brokenPromises(); len(broken) > 0 {
				rt.Fatalf("%s\nwith the faults %v\n\n%s\n%s", broken, faults, s, tr)
			}
			return tr
		}
		sites := check().sites()
		if len(sites) == 0 {
			return
		}

		// A standing fault leads the others into rollbacks and past deadlines.
		var standing []fault
		if rapid.Bool().Draw(rt, "standing") {
			f := fault{rapid.SampledFrom(sites).Draw(rt, "site"), rapid.SampledFrom(mishaps).Draw(rt, "mishap")}
			standing = []fault{f}
			sites = slices.DeleteFunc(check(f).sites(), func(at site) bool { return at == f.site })
		}
		for _, at := range sites {
			for _, m := range mishaps {
				check(append(standing, fault{at, m})...)
			}
		}
	})
}
