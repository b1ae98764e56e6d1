package wire

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestRealLibraries generates a service on gRPC, gorm, an AWS client and a cgo
// driver. wire writes the wire_gen.go that is committed with it.
func TestRealLibraries(t *testing.T) {
	if testing.Short() {
		t.Skip("this loads and links gRPC, gorm, an AWS client and a cgo driver")
	}
	t.Parallel()
	p := project{t, t.TempDir()}
	require.NoError(t, os.CopyFS(p.dir, os.DirFS("testdata/service")))
	env := []string{"GOFLAGS=-buildvcs=false -trimpath"} // so that the build cache serves every folder
	want := declarations(p.outputs())
	p.succeed(env, "wire", "diff")

	r, outputs := p.generate()
	require.Zero(t, r.code, r.stderr)
	requireSameFiles(t, want, declarations(outputs))
	assert.Equal(t, "1 <nil> uploads 1\n", p.succeed(env, "go", "run", "."))
}
