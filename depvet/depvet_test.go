package depvet_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/internal/model/graph"
)

// setUp lays out an archive of testdata as a module, builds the two commands, and generates.
func setUp(t *testing.T, name string) (archive *txtar.Archive, module, depgen, depvet string) {
	root, err := filepath.Abs("..")
	require.NoError(t, err)
	archive, err = txtar.ParseFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	archive.Files = append(archive.Files, txtar.File{
		Name: "go.mod",
		Data: fmt.Appendf(nil, "module example.com/m\n\ngo 1.26.0\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", graph.Module, root),
	})
	files, err := txtar.FS(archive)
	require.NoError(t, err)
	module, bin := t.TempDir(), t.TempDir()
	require.NoError(t, os.CopyFS(module, files))

	run(t, root, 0, "go", "build", "-o", bin, "./cmd/depgen", "./cmd/depvet")
	depgen = filepath.Join(bin, "depgen")
	depvet, err = exec.LookPath(filepath.Join(bin, "depvet"))
	require.NoError(t, err)
	run(t, module, 0, depgen, "./...")
	return archive, module, depgen, depvet
}

func run(t *testing.T, dir string, wantCode int, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "DEPGEN_CACHE=off", "GOWORK=off", "PWD="+dir)
	out, err := cmd.CombinedOutput()
	require.Equal(t, wantCode, cmd.ProcessState.ExitCode(), "%s: %v\n%s", cmd, err, out)
	return string(out)
}

func TestWarningsFailNothingAndHaveFixes(t *testing.T) {
	if testing.Short() {
		t.Skip("this links depgen and depvet, and runs go vet with the latter")
	}
	_, module, depgen, depvet := setUp(t, "fixes.txtar")
	for _, command := range [][]string{{depgen, "vet"}, {depvet, "."}, {"go", "vet", "-vettool=" + depvet}} {
		assert.Equal(t, 3, strings.Count(run(t, module, 0, command[0], command[1:]...), ": warning: "), command)
	}
	assert.Equal(t, 3, strings.Count(run(t, module, 0, depvet, "-json", "."), `"suggested_fixes"`))

	app := filepath.Join(module, "app.go")
	src, err := os.ReadFile(app)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(app, bytes.Replace(src, []byte(`"Idle"`), []byte(`"Idel"`), 1), 0o666))
	fix := exec.CommandContext(t.Context(), depvet, "-fix", ".")
	fix.Dir = module
	out, _ := fix.CombinedOutput() // its exit code depends on the release of x/tools
	got, err := os.ReadFile(app)
	require.NoError(t, err)
	want, err := os.ReadFile(filepath.Join(module, "fixed.txt"))
	require.NoError(t, err)
	require.Equal(t, string(want), string(got), "%s", out)
	assert.Empty(t, run(t, module, 0, depgen))
}

// TestDrivers gives one module to each way of running the checks.
func TestDrivers(t *testing.T) {
	if testing.Short() {
		t.Skip("this links depgen and depvet, and runs go vet with the latter")
	}
	archive, module, depgen, depvet := setUp(t, "module.txtar")
	t.Run("the findings are true", func(t *testing.T) {
		run(t, module, 0, "go", "test", "-vet=off", "./...")
	})
	t.Run("depgen vet", func(t *testing.T) {
		compare(t, marked(archive, "", "want|whole"), run(t, module, 1, depgen, "vet", "./..."))
	})
	t.Run("depgen vet of a library", func(t *testing.T) {
		compare(t, marked(archive, "library/", "want|whole"), run(t, module, 1, depgen, "vet", "./library"))
	})
	t.Run("depvet", func(t *testing.T) {
		compare(t, marked(archive, "", "want"), run(t, module, 3, depvet, "./..."))
	})
	t.Run("go vet", func(t *testing.T) {
		compare(t, marked(archive, "", "want"), run(t, module, 1, "go", "vet", "-vettool="+depvet, "./..."))
	})
}

// marked returns, by file:line, the text after one of the marks in the files
// whose names start with prefix.
func marked(archive *txtar.Archive, prefix, marks string) map[string]string {
	mark := regexp.MustCompile(`// (?:` + marks + `) (.*\S)`)
	want := map[string]string{}
	for _, f := range archive.Files {
		for i, line := range strings.Split(string(f.Data), "\n") {
			if m := mark.FindStringSubmatch(line); m != nil && strings.HasPrefix(f.Name, prefix) {
				want[fmt.Sprintf("%s:%d", filepath.Base(f.Name), i+1)] = m[1]
			}
		}
	}
	return want
}

var finding = regexp.MustCompile(`(?m)^\S.*?(\w+\.go:\d+):\d+: (.*(?:\n\t.*)*)`)

func compare(t *testing.T, want map[string]string, output string) {
	t.Helper()
	require.NotEmpty(t, want)
	for _, m := range finding.FindAllStringSubmatch(output, -1) {
		part, ok := want[m[1]]
		if assert.True(t, ok, "unexpected: %s", m[0]) {
			assert.Contains(t, m[2], part, m[1])
			assert.Contains(t, m[2], "\tfix: ", m[1])
		}
		delete(want, m[1])
	}
	assert.Empty(t, want, "not reported")
}
