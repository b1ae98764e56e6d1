package tree

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/test/support/fixture"
)

const (
	root   = "../.."
	module = "github.com/knot/knot/"
)

// layers lists the packages from the bottom up. A package may import those of
// earlier lines in its own list or in shared.
var (
	shared = []string{
		"internal/model/diag",
		"internal/model/tag internal/model/plan",
		"internal/model/graph internal/model/diagram",
	}
	runTime = []string{
		"internal/run/rvalue internal/run/mark internal/run/callerr",
		"internal/run/closer internal/run/scope internal/run/redact",
		"internal/run/rtype internal/run/handle internal/run/proxy",
		"dep advice",
		"internal/run/engine internal/run/transaction",
		"internal/run/planner advice/sqltx",
		"env",
		"depimpl env/envtest",
	}
	generator = []string{
		"internal/gen/locate",
		"internal/gen/load internal/gen/gotype internal/gen/gosrc internal/gen/output internal/gen/stale",
		"internal/gen/flow internal/gen/show internal/gen/suggest",
		"internal/gen/wire internal/gen/proxygen",
		"internal/gen/scan",
		"internal/gen/emit internal/gen/doubt",
		"internal/gen/pipeline internal/gen/cache internal/gen/vet",
		"internal/gen/cli depvet",
		"cmd/depgen cmd/depvet",
	}
)

// imports returns what each package of the module imports, outside its tests.
func imports(t *testing.T) map[string][]string {
	// With -e, what is wrong in an ignored folder fails nothing. The pattern is
	// then listed as a package.
	cmd := exec.Command("go", "list", "-e", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	cmd.Dir = root
	out, err := cmd.Output()
	require.NoError(t, err)
	all := map[string][]string{}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		if pkg := strings.TrimPrefix(paths[0], module); pkg != "./..." && !fixture.Ignored(pkg) {
			all[pkg] = paths[1:]
		}
	}
	return all
}

func words(lines ...string) []string { return strings.Fields(strings.Join(lines, " ")) }

func TestImportsGoOneWay(t *testing.T) {
	below := map[string][]string{}
	for _, layers := range [][]string{slices.Concat(shared, runTime), slices.Concat(shared, generator)} {
		for i, layer := range layers {
			for _, pkg := range words(layer) {
				below[pkg] = words(layers[:i]...)
			}
		}
	}
	for pkg, paths := range imports(t) {
		if strings.HasPrefix(pkg, "test/") {
			continue
		}
		require.Contains(t, below, pkg, "give it a layer")
		for _, path := range paths {
			if path, ours := strings.CutPrefix(path, module); ours {
				require.Contains(t, below[pkg], path, "imported by %s", pkg)
			}
		}
	}
}

func TestProgramsLinkTheStandardLibraryOnly(t *testing.T) {
	all := imports(t)
	for _, pkg := range words(slices.Concat(shared, runTime)...) {
		require.Contains(t, all, pkg)
		for _, path := range all[pkg] {
			if !strings.HasPrefix(path, module) {
				require.NotContains(t, path, ".", "imported by %s", pkg)
				require.NotEqual(t, "go/types", path, "imported by %s", pkg)
			}
		}
	}
}

func TestTheRuleKnowsNoReflection(t *testing.T) {
	all := imports(t)
	for _, pkg := range words(shared...) {
		require.NotContains(t, all[pkg], "reflect", pkg)
	}
}

// Deciding and doing are apart.
func TestTheEngineKnowsOnlyThePlan(t *testing.T) {
	cmd := exec.Command("go", "list", "-deps", "./internal/run/engine")
	cmd.Dir = root
	out, err := cmd.Output()
	require.NoError(t, err)
	linked := strings.Fields(string(out))
	require.Contains(t, linked, module+"internal/model/plan")
	require.NotContains(t, linked, module+"internal/model/graph")
	require.NotContains(t, linked, module+"internal/model/diagram")
}
