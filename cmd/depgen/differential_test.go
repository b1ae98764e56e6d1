package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var seed = flag.Uint64("seed", 1, "seed of the random environments")

// TestGeneratedAndReflectedAgree builds random environments both ways. Each is a
// package with the struct Generated, which has //dep:env, and the struct
// Reflected, which has the same fields and no wiring.
func TestGeneratedAndReflectedAgree(t *testing.T) {
	t.Parallel()
	cases := 120
	if testing.Short() {
		cases = 20
	}
	m := newModule(t)
	require.NoError(t, os.CopyFS(filepath.Join(m.dir, "trace"), os.DirFS(filepath.Join("testdata", "trace"))))
	var imports, calls strings.Builder
	for i := range cases {
		name := fmt.Sprintf("c%03d", i)
		m.write(name+"/env.go", randomEnv(name, rand.New(rand.NewPCG(*seed, uint64(i)))))
		fmt.Fprintf(&imports, "%q\n", "example.com/app/"+name)
		fmt.Fprintf(&calls, "%s.Run()\n", name)
	}
	m.write("main.go", fmt.Sprintf("package main\nimport (\n%s)\nfunc main() {\n%s}\n", &imports, &calls))

	refusals, _ := m.command("depgen", "./...").CombinedOutput() // the cases below account for it
	require.NoError(t, checkLayout(m.dir))
	lines := strings.Split(m.run("go", "run", "-ldflags=-s -w", "."), "\n")
	outcomes := map[string]int{}
	events := []string{"start new", "ran", "drain", "open decorate", "open listed", "open setUp"}
	for i := range cases {
		name := fmt.Sprintf("c%03d", i)
		static, generated, reflected := lines[3*i], lines[3*i+1], lines[3*i+2]
		source, _ := os.ReadFile(filepath.Join(m.dir, name, "env.go"))
		refused, problems := refusalKinds(string(refusals), name), linesOf(string(refusals), name)
		if strings.Contains(string(source), "Override(listed") {
			// depgen also checks the fields that an override in use= prunes.
			assert.Subset(t, strings.Fields(refused), strings.Fields(static), "%s\n%s", source, problems)
		} else {
			assert.Equal(t, refused, static, "%s\n%s", source, problems)
		}
		if refused != "" || static != "" {
			outcomes["refused"]++
			continue
		}
		wiring, err := os.ReadFile(filepath.Join(m.dir, name, "dep_gen.go"))
		require.NoError(t, err, "%s\n%s", source, problems)
		excused := strings.HasSuffix(generated, "missing: []") && leavesOutAProvider(string(source), string(wiring))
		if !excused {
			assert.Equal(t, reflected, generated, "%s", source)
		}
		assert.NotContains(t, reflected, "panicked", "%s", source)
		outcomes[generated[:strings.IndexByte(generated, ':')]]++
		for _, event := range events {
			if strings.Contains(generated, " "+event) {
				outcomes[event]++
			}
		}
	}
	t.Log(outcomes)
	for _, outcome := range []string{"refused", "built", "failed"} {
		require.Greater(t, outcomes[outcome], cases/30, outcome)
	}
	for _, event := range events {
		require.Positive(t, outcomes[event], event)
	}
}

// leavesOutAProvider reports whether the wiring lacks a hidden component, as it
// does one that nothing needs and that cannot be built. An option that names it
// then finds it missing.
func leavesOutAProvider(source, wiring string) bool {
	hidden := regexp.MustCompile(`(?m)^env.Provide\((new\w+)\)`).FindAllStringSubmatch(source, -1)
	return slices.ContainsFunc(hidden, func(match []string) bool { return !strings.Contains(wiring, match[1]) })
}

// refusalKinds returns the kinds of mistake that depgen found in a package.
func refusalKinds(output, pkg string) string {
	var kinds []string
	for kind, text := range map[string]string{"ambiguous": "is ambiguous", "cycle": "dependency cycle|needs what it advises", "missing": "nothing provides|which exists only if"} {
		if regexp.MustCompile(`(?m)^` + pkg + `.*(` + text + `)`).MatchString(output) {
			kinds = append(kinds, kind)
		}
	}
	slices.Sort(kinds)
	return strings.Join(kinds, " ")
}

// linesOf returns the problems that depgen found in a package.
func linesOf(output, pkg string) string {
	return strings.Join(regexp.MustCompile(`(?m)^`+pkg+`.*\n(\t.*\n)*`).FindAllString(output, -1), "")
}
