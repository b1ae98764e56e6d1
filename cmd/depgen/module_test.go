package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A module is a user's module in a temporary folder.
type module struct {
	t   *testing.T
	dir string
	env []string
}

func newModule(t *testing.T) *module {
	m := &module{t: t, dir: t.TempDir(), env: append(goEnv(t), "DEPGEN_CACHE=off")}
	m.write("go.mod", goMod())
	return m
}

func (m *module) write(name, content string) {
	path := filepath.Join(m.dir, name)
	require.NoError(m.t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(m.t, os.WriteFile(path, []byte(content), 0o666))
}

func (m *module) command(name string, args ...string) *exec.Cmd {
	if name == "depgen" {
		name = filepath.Join(bin, name)
	}
	cmd := exec.Command(name, args...)
	cmd.Dir = m.dir
	cmd.Env = append(cmd.Environ(), m.env...)
	return cmd
}

// run returns the standard output of a command, which must succeed.
func (m *module) run(name string, args ...string) string {
	m.t.Helper()
	cmd, stderr := m.command(name, args...), new(strings.Builder)
	cmd.Stderr = stderr
	out, err := cmd.Output()
	require.NoError(m.t, err, "%s %v\n%s%s", name, args, out, stderr)
	return string(out)
}
