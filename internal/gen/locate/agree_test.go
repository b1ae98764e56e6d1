package locate

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/test/support/fixture"
)

// TestFixtures matches patterns in each archive in testdata both ways, requires
// the same report, and looks in it for what the archive's comment expects. Its
// lines:
//
//	match ./patterns...    want text
//
// The fixtures of package load cover vendoring, workspaces, replacements and
// overlays, since they also check what is read there.
func TestFixtures(t *testing.T) {
	names, err := filepath.Glob("testdata/*.txtar")
	require.NoError(t, err)
	require.NotEmpty(t, names)
	for _, name := range names {
		t.Run(strings.TrimSuffix(filepath.Base(name), ".txtar"), func(t *testing.T) {
			t.Parallel()
			archive, err := txtar.ParseFile(name)
			require.NoError(t, err)
			patterns := []string{"."}
			var want []string
			for line := range strings.Lines(string(archive.Comment)) {
				switch verb, arg, _ := strings.Cut(strings.TrimSpace(line), " "); verb {
				case "match":
					patterns = strings.Fields(arg)
				case "want":
					want = append(want, arg)
				}
			}
			root := fixture.Extract(t, archive)
			cfg := Config{Dir: root, Env: append(os.Environ(), "GOFLAGS=", "GOPROXY=off", "GOTOOLCHAIN=local")}
			short := strings.NewReplacer(root+string(filepath.Separator), "", root, ".")
			got := filepath.ToSlash(short.Replace(report(t, cfg, patterns)))
			cfg.Reference = true
			require.Equal(t, filepath.ToSlash(short.Replace(report(t, cfg, patterns))), got)
			require.NotEmpty(t, want)
			for _, text := range want {
				assert.Contains(t, got, text)
			}
		})
	}
}

// report spells out the folders that patterns match, or the error.
func report(t *testing.T, cfg Config, patterns []string) string {
	locator, err := New(t.Context(), cfg)
	if err != nil {
		return "error: " + err.Error()
	}
	places, err := locator.Match(patterns)
	if err != nil {
		return "error: " + err.Error()
	}
	var dirs []string
	for _, at := range places {
		dirs = append(dirs, at.Dir)
	}
	slices.Sort(dirs)
	return fmt.Sprint("dirs ", slices.Compact(dirs))
}
