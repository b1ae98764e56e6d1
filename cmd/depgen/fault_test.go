//go:build linux || darwin

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/test/support/waitgroup"
)

// A faultModule is a package whose generated file is out of date.
type faultModule struct {
	t        *testing.T
	dir      string
	env      []string
	old, new string
}

func newFaultModule(t *testing.T) *faultModule {
	m := &faultModule{t: t, dir: t.TempDir(), env: append(append(os.Environ(), goEnv(t)...), "DEPGEN_CACHE="+t.TempDir())}
	m.write("go.mod", goMod())
	generate := func(components int) string {
		var fields, parts strings.Builder
		for i := range components {
			fmt.Fprintf(&fields, "\tP%d P%[1]d\n", i)
			fmt.Fprintf(&parts, "type P%d int\nfunc NewP%[1]d() P%[1]d { return 0 }\n", i)
		}
		m.write("app.go", "package app\n\n//dep:env\ntype App struct {\n"+fields.String()+"}\n"+parts.String())
		m.succeed(m.depgen())
		return m.generated()
	}
	m.old, m.new = generate(1), generate(200)
	m.write("dep_gen.go", m.old)
	return m
}

func (m *faultModule) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(m.t.Context(), name, args...)
	cmd.Dir, cmd.Env = m.dir, m.env
	return cmd
}

func (m *faultModule) depgen() *exec.Cmd { return m.command(filepath.Join(bin, "depgen")) }

func (m *faultModule) succeed(cmd *exec.Cmd) {
	out, err := cmd.CombinedOutput()
	assert.NoError(m.t, err, "%s", out)
}

func (m *faultModule) write(name, content string) {
	require.NoError(m.t, os.WriteFile(filepath.Join(m.dir, name), []byte(content), 0o666))
}

func (m *faultModule) generated() string {
	content, err := os.ReadFile(filepath.Join(m.dir, "dep_gen.go"))
	require.NoError(m.t, err)
	return string(content)
}

// strays counts the files that are neither the user's nor generated.
func (m *faultModule) strays() int {
	entries, err := os.ReadDir(m.dir)
	require.NoError(m.t, err)
	return len(entries) - 3
}

// mend checks that one more run leaves the new file and nothing else.
func (m *faultModule) mend() {
	m.succeed(m.depgen())
	assert.Equal(m.t, m.new, m.generated())
	assert.Zero(m.t, m.strays())
}

func TestKilledWhileWriting(t *testing.T) {
	m := newFaultModule(t)
	for range 15 {
		m.write("dep_gen.go", m.old)
		cmd, strays := m.depgen(), m.strays()
		require.NoError(t, cmd.Start())
		var wg waitgroup.Group
		exited := make(chan struct{})
		wg.Go(func() { _ = cmd.Wait(); close(exited) })
	watch:
		for m.strays() <= strays { // until its temporary file appears
			select {
			case <-exited:
				break watch
			default:
			}
		}
		_ = cmd.Process.Kill()
		wg.Wait()
		assert.Contains(t, []string{m.old, m.new}, m.generated())
	}
	m.write("dep_gen.go", m.new)
	m.succeed(m.command("go", "build"))
	m.write("dep_gen.go", m.old)
	m.mend()
}

func TestFullDisk(t *testing.T) {
	m := newFaultModule(t)
	// A limit on the size of files fails a write half way, as a full disk does.
	out, err := m.command("sh", "-c", `ulimit -f 8 && exec "$0"`, filepath.Join(bin, "depgen")).CombinedOutput()
	require.EqualError(t, err, "exit status 1")
	assert.Equal(t, "dep_gen.go: cannot write this file: file too large\n", string(out))
	assert.Equal(t, m.old, m.generated())
	assert.Zero(t, m.strays())
	m.mend()
}

func TestSeveralAtOnce(t *testing.T) {
	m := newFaultModule(t)
	for range 3 {
		m.write("dep_gen.go", m.old)
		var wg waitgroup.Group
		for range 6 {
			wg.Go(func() { m.succeed(m.depgen()) })
		}
		wg.Wait()
		assert.Equal(t, m.new, m.generated())
		assert.Zero(t, m.strays())
	}
}

func TestFileCutShort(t *testing.T) {
	m := newFaultModule(t)
	for _, size := range []int{0, 10, 60, len(m.new) / 2} {
		m.write("dep_gen.go", m.new[:size])
		m.mend()
	}
}
