package cache

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/knot/knot/test/support/waitgroup"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func write(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
}

// project makes a folder that holds a.go and is the current one, and a cache.
func project(t *testing.T) {
	t.Setenv("DEPGEN_CACHE", t.TempDir())
	t.Setenv("GOENV", filepath.Join(t.TempDir(), "env"))
	t.Chdir(t.TempDir())
	write(t, "sub/a.go", "one")
	write(t, "fixed.go", "one")
}

// begin reads the project as a run would.
func begin() *Run {
	r := Open("sub", []string{"gen"})
	entries, err := os.ReadDir("sub")
	r.Dir("sub", entries, err)
	r.Watch(filepath.Join("sub", "a.go"))
	r.Watch("absent")
	info, err := os.Stat("fixed.go")
	r.Fixed("fixed.go", info, err)
	return r
}

func done() bool { return Open("sub", []string{"gen"}).Done(nil) }

func TestChangesAreNoticed(t *testing.T) {
	setenv := func(name, value string) func(*testing.T) { return func(t *testing.T) { t.Setenv(name, value) } }
	file := func(path string) func(*testing.T) { return func(t *testing.T) { write(t, path, "other") } }
	for name, change := range map[string]func(*testing.T){
		"added":    file("sub/b.go"),
		"appeared": file("absent"),
		"fixed":    file("fixed.go"),
		"go.mod":   file("sub/go.mod"),
		"go.work":  file("go.work"),
		"go env":   func(t *testing.T) { write(t, os.Getenv("GOENV"), "GOFLAGS=-tags=a") },
		"removed":  func(t *testing.T) { require.NoError(t, os.Remove("sub/a.go")) },
		"renamed":  func(t *testing.T) { require.NoError(t, os.Rename("sub/a.go", "sub/a_plan9.go")) },
		"same size and time": func(t *testing.T) {
			info, err := os.Stat("sub/a.go")
			require.NoError(t, err)
			write(t, "sub/a.go", "two")
			require.NoError(t, os.Chtimes("sub/a.go", info.ModTime(), info.ModTime()))
		},
		"GOFLAGS":     setenv("GOFLAGS", "-tags=a"),
		"GOOS":        setenv("GOOS", "plan9"),
		"CGO_ENABLED": setenv("CGO_ENABLED", "2"),
		"loader":      setenv("DEPGEN_LOADER", "other"),
	} {
		t.Run(name, func(t *testing.T) {
			project(t)
			require.False(t, done())
			begin().Save()
			require.True(t, done())
			change(t)
			assert.False(t, done())
		})
	}
}

func TestAnotherGoIsNoticed(t *testing.T) {
	project(t)
	root := t.TempDir()
	write(t, filepath.Join(root, "src", "runtime", "a.go"), "")
	write(t, filepath.Join(root, "VERSION"), "go1.26.1")
	for _, name := range []string{"go", "go.exe"} {
		write(t, filepath.Join(root, "bin", name), "")
		require.NoError(t, os.Chmod(filepath.Join(root, "bin", name), 0o777))
	}
	t.Setenv("PATH", filepath.Join(root, "bin"))
	begin().Save()
	require.True(t, done())
	write(t, filepath.Join(root, "VERSION"), "go1.26.2")
	assert.False(t, done())
}

func TestAnotherDepgenIsNoticed(t *testing.T) {
	project(t)
	begin().Save()
	self, err := os.Executable()
	require.NoError(t, err)
	info, err := os.Stat(self)
	require.NoError(t, err)
	if err := os.Chtimes(self, time.Time{}, info.ModTime().Add(time.Minute)); err != nil {
		t.Skip(err)
	}
	assert.False(t, done())
}

func TestOtherCallsAreOtherRuns(t *testing.T) {
	project(t)
	begin().Save()
	assert.False(t, Open("sub", []string{"gen", "-tags=a"}).Done(nil))
	assert.False(t, Open(".", []string{"gen"}).Done(nil))
}

func TestOwnOutputIsNoChange(t *testing.T) {
	project(t)
	r := begin()
	write(t, "sub/out.go", "new")
	r.Wrote(filepath.Join("sub", "out.go"), []byte("new"))
	r.Save()
	require.True(t, done())
	write(t, "sub/out.go", "old")
	assert.False(t, done())
}

func TestDoubtfulRunsAreNotSaved(t *testing.T) {
	for name, doubt := range map[string]func(*Run){
		"unknown":        (*Run).Unknown,
		"unreadable":     func(r *Run) { r.File("absent", nil, os.ErrPermission) },
		"removed a file": func(r *Run) { r.Wrote("absent", nil) },
		"edited during the run": func(r *Run) {
			r.File(filepath.Join("sub", "a.go"), []byte("two"), nil)
			r.Watch(filepath.Join("sub", "a.go"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			project(t)
			r := begin()
			doubt(r)
			r.Save()
			assert.False(t, done())
		})
	}
}

func TestNoteOutlastsLaterInputs(t *testing.T) {
	project(t)
	r := Open("sub", nil)
	require.Nil(t, r.Recall())
	r.Watch("early")
	r.Remember([]byte("note"))
	r.Watch("late")
	r.Save()
	write(t, "late", "")
	assert.False(t, r.Done(nil))
	assert.Equal(t, "note", string(r.Recall()))
	write(t, "early", "")
	assert.Nil(t, r.Recall())
}

func TestHintOutlastsEveryInput(t *testing.T) {
	project(t)
	r := begin()
	assert.Nil(t, r.Hint(func() []byte { return []byte("hint") }))
	r.Unknown()
	r.Save()
	assert.False(t, done())
	assert.Equal(t, "hint", string(begin().Hint(nil)))
}

func TestOff(t *testing.T) {
	t.Setenv("DEPGEN_CACHE", "off")
	assert.Nil(t, Open(".", nil))
}

func TestUnusableFolder(t *testing.T) {
	project(t)
	t.Setenv("DEPGEN_CACHE", "fixed.go")
	begin().Save()
	assert.False(t, done())
}

func TestCorruptEntry(t *testing.T) {
	project(t)
	r := begin()
	r.Save()
	good, err := os.ReadFile(r.done.path())
	require.NoError(t, err)
	for i := 0; i < len(good); i += 7 {
		flipped := slices.Clone(good)
		flipped[i]++
		for _, bad := range [][]byte{good[:i], flipped} {
			write(t, r.done.path(), string(bad))
			require.False(t, r.Done(nil), "byte %d", i)
		}
	}
	r.Save()
	assert.True(t, r.Done(nil))
}

func TestSharedFolder(t *testing.T) {
	project(t)
	var wg waitgroup.Group
	for range 8 {
		wg.Go(func() { begin().Save() })
	}
	wg.Wait()
	assert.True(t, done())
	entries, err := os.ReadDir(os.Getenv("DEPGEN_CACHE"))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestTrim(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "theirs.run"), "not ours")
	for i := range 5 {
		path := slot{dir, digest{byte(i)}}.path()
		write(t, path, "0123456789")
		require.NoError(t, os.Chtimes(path, time.Time{}, time.Unix(int64(1000+i), 0)))
	}
	left := func() (names []string) {
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		for _, e := range entries {
			names = append(names, e.Name()[:2])
		}
		return names
	}
	trim(dir, 3, 100)
	assert.Equal(t, []string{"02", "03", "04", "th"}, left())
	trim(dir, 3, 25)
	assert.Equal(t, []string{"03", "04", "th"}, left())
}

// FuzzDecode gives each body its right checksum, to get past that first test.
func FuzzDecode(f *testing.F) {
	var key digest
	f.Add(encode(key, entry{[]byte("note"), map[input]digest{{kindFile, "a"}: {1}, {kindDir, ""}: {}}})[sha256.Size:])
	f.Add(fmt.Appendf(nil, "\x00f%32s", ""))
	f.Fuzz(func(t *testing.T, body []byte) {
		sum := sha256.Sum256(slices.Concat(key[:], body))
		data := slices.Concat(sum[:], body)
		_, ok := decode(digest{1}, data)
		require.False(t, ok, "accepted under another key")
		if e, ok := decode(key, data); ok {
			again, ok := decode(key, encode(key, e))
			require.True(t, ok)
			require.Equal(t, e, again)
		}
	})
}

func TestAJudgeExcusesOnlyEditedFiles(t *testing.T) {
	project(t)
	r := begin()
	r.Gists(func() []byte { return []byte("two") })
	r.Save()
	done := func() bool {
		return Open("sub", []string{"gen"}).Done(func(gists []byte) func(string, []byte) bool {
			return func(_ string, content []byte) bool { return string(content) == string(gists) }
		})
	}
	write(t, "sub/a.go", "two")
	assert.True(t, done())
	write(t, "sub/a.go", "six")
	assert.False(t, done())
	write(t, "sub/a.go", "two")
	write(t, "sub/b.go", "two")
	assert.False(t, done())
}
