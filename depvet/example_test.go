package depvet_test

import (
	"fmt"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/lostcancel"

	"github.com/knot/knot/depvet"
)

// A team's own linter passes such a list to multichecker.Main.
func Example() {
	analyzers := []*analysis.Analyzer{lostcancel.Analyzer, depvet.Analyzer}
	fmt.Println(analyzers, analysis.Validate(analyzers))
	// Output: [lostcancel depvet] <nil>
}
