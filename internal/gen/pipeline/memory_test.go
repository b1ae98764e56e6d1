package pipeline

import (
	"go/types"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/knot/knot/internal/gen/load"
)

func TestAMemoryKeepsWhatHasNotChanged(t *testing.T) {
	e := newEditor(t, ".")
	cfg := load.Config{Dir: e.dir, Env: append(os.Environ(), "GOFLAGS=", "GOPROXY=off"), Memory: new(load.Memory)}
	// run returns the package store as this run has it, and the outcome.
	run := func() (store *types.Package, outcome string) {
		defer cfg.Memory.Trim()
		folders, err := Run(t.Context(), Config{Load: cfg}, []string{"."})
		require.NoError(t, err)
		pkg, err := folders[0].Packages[0].Files()[0].Import("app/store")
		require.NoError(t, err)
		require.Contains(t, folders[0].Depends(), pkg.Dir)
		for _, f := range folders[0].Files {
			outcome += f.Path + "\n" + string(f.Content)
		}
		return pkg.Types, outcome + folders[0].Problems.Error()
	}
	first, _ := run()
	again, outcome := run()
	require.Same(t, first, again)
	require.Equal(t, e.before, outcome)

	path := filepath.Join(e.dir, "store", "store.go")
	src, err := os.ReadFile(path)
	require.NoError(t, err)
	cfg.Buffers = map[string][]byte{path: []byte(strings.Replace(string(src), "NewUsers(db *DB", "NewUsers(n int, db *DB", 1))}
	_, outcome = run()
	require.Contains(t, outcome, "nothing provides int")

	cfg.Buffers = map[string][]byte{filepath.Join(e.dir, "store", "new.go"): []byte("package store\n")}
	edited, _ := run()
	cfg.Buffers = nil
	again, outcome = run()
	require.NotSame(t, edited, again)
	require.Equal(t, e.before, outcome)
}
