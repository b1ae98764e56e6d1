package load

import (
	"fmt"
	"io/fs"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/test/support/fixture"
)

// A tally counts the looks at each path.
type tally struct {
	mu      sync.Mutex
	looks   map[string]int
	unknown bool
}

func (c *tally) File(path string, _ []byte, _ error)       { c.look(path) }
func (c *tally) Dir(path string, _ []fs.DirEntry, _ error) { c.look(path) }
func (c *tally) Fixed(path string, _ fs.FileInfo, _ error) { c.look(path) }
func (c *tally) Unknown()                                  { c.unknown = true }
func (*tally) Hint(func() []byte) []byte                   { return nil }
func (*tally) Gists(func() []byte)                         {}
func (*tally) Remember([]byte)                             {}
func (*tally) Recall() []byte                              { return nil }

func (c *tally) look(path string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.looks[path]++
}

func TestManyPackagesLoadOnce(t *testing.T) {
	const packages = 30
	archive := &txtar.Archive{Files: []txtar.File{{Name: "lib/lib.go", Data: []byte("package lib\nimport \"io\"\ntype T struct{ W io.Writer }")}}}
	for i := range packages {
		archive.Files = append(archive.Files, txtar.File{
			Name: fmt.Sprintf("p%d/p.go", i),
			Data: []byte("package p\nimport \"app/lib\"\n//dep:env\ntype App lib.T"),
		})
	}
	cfg, seen := testConfig(fixture.Extract(t, archive)), &tally{looks: map[string]int{}}
	cfg.Observer = seen
	prog, err := Packages(t.Context(), cfg, []string{"./..."})
	require.NoError(t, err)
	require.Len(t, prog.Roots, packages)
	shared := prog.Roots[0].Lookup("App").Type().Underlying()
	for _, pkg := range prog.Roots {
		assert.Same(t, shared, pkg.Lookup("App").Type().Underlying())
	}
	for path, n := range seen.looks {
		assert.Equal(t, 1, n, path)
	}
	assert.False(t, seen.unknown, "the go command was asked to list packages")
}
