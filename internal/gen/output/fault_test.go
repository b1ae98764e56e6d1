//go:build linux || darwin

package output

import (
	"bufio"
	"fmt"
	"go/build"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/knot/knot/test/support/waitgroup"
)

const faultVariable = "OUTPUT_TEST_FAULT"

func TestMain(m *testing.M) {
	if fault := os.Getenv(faultVariable); fault != "" {
		fmt.Println(suffer(fault))
		return
	}
	os.Exit(m.Run())
}

// suffer writes to the working folder under a fault that needs a process of
// its own.
func suffer(fault string) (err error) {
	switch fault {
	case "full": // room for the first file only
		err = syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 4096, Max: 4096})
	case "unprivileged":
		if os.Geteuid() == 0 {
			err = syscall.Setuid(65534)
		}
	case "endless":
		for n := 0; err == nil; n++ {
			_, err = Write([]File{wanted("b.go", version(n))}, ours)
			fmt.Println(n)
		}
	}
	if err == nil {
		_, err = Write([]File{wanted("a.go", newText), wanted("b.go", version(1))}, ours)
	}
	return err
}

func sufferer(t *testing.T, fault string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.CommandContext(t.Context(), self)
	cmd.Env = append(os.Environ(), faultVariable+"="+fault, "GORACE=atexit_sleep_ms=0")
	return cmd
}

func TestFullDisk(t *testing.T) {
	before := map[string]string{"a.go": oldText, "b.go": oldText}
	folder(t, before)
	out, err := sufferer(t, "full").Output()
	require.NoError(t, err)
	assert.Equal(t, "b.go: cannot write this file: file too large\n", string(out))
	assert.Equal(t, before, contents(t))
}

func TestReadOnlyFolder(t *testing.T) {
	before := map[string]string{"a.go": oldText, "b.go": oldText}
	folder(t, before)
	require.NoError(t, os.Chmod(".", 0o555))
	defer func() { require.NoError(t, os.Chmod(".", 0o755)) }()
	out, err := sufferer(t, "unprivileged").Output()
	require.NoError(t, err)
	assert.Contains(t, string(out), "a.go: cannot write this file: permission denied\n\tfix: ")
	assert.Equal(t, before, contents(t))
}

func TestKilledWhileWriting(t *testing.T) {
	folder(t, nil)
	for round := range 20 {
		cmd := sufferer(t, "endless")
		out, err := cmd.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		require.True(t, bufio.NewScanner(out).Scan())
		for range round * 10 { // vary the moment, by watching for a temporary file
			if entries, _ := os.ReadDir("."); len(entries) > 1 {
				break
			}
		}
		require.NoError(t, cmd.Process.Kill())
		require.Error(t, cmd.Wait())

		require.True(t, isWhole(contents(t)["b.go"]))
		for name := range contents(t) {
			built, _ := build.Default.MatchFile(".", name)
			assert.True(t, name == "b.go" || !built, "the go command would read %s", name)
		}
	}
	_, err := Write([]File{wanted("b.go", newText)}, ours)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"b.go": newText}, contents(t), "the next run clears up")
}

func TestSeveralAtOnce(t *testing.T) {
	folder(t, map[string]string{"a.go": version(0)})
	var wg waitgroup.Group
	for writer := range 8 {
		wg.Go(func() {
			for n := range 10 {
				_, err := Write([]File{wanted("a.go", version(writer*10+n)), wanted("b.go", []string{absent, newText}[n%2])}, ours)
				assert.NoError(t, err)
				content, err := os.ReadFile("a.go")
				assert.NoError(t, err)
				assert.True(t, isWhole(string(content)))
			}
		})
	}
	wg.Wait()
	assert.Len(t, contents(t), 2)
}

func TestPermissionsAndLinksAreKept(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	folder(t, map[string]string{"locked.go": oldText, "real.txt": oldText})
	require.NoError(t, os.Chmod("locked.go", 0o444))
	require.NoError(t, os.Symlink("real.txt", "link.go"))
	_, err := Write([]File{wanted("locked.go", newText), wanted("link.go", newText), wanted("new.go", newText)}, ours)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"locked.go": newText, "real.txt": newText, "new.go": newText}, contents(t))
	for name, perm := range map[string]os.FileMode{"locked.go": 0o444, "link.go": 0o640, "new.go": 0o640} {
		info, err := os.Stat(name)
		require.NoError(t, err)
		assert.Equal(t, perm, info.Mode().Perm(), name)
	}
}
