package pipeline

import (
	"encoding/json"
	"go/build"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"

	"github.com/knot/knot/internal/gen/load"
)

// A keeper is an observer that keeps the gists, and the note that spares the go command.
type keeper struct {
	gists    func() []byte
	note     []byte
	hint     []byte // for the next run
	nextHint func() []byte
}

func (*keeper) File(string, []byte, error)       {}
func (*keeper) Dir(string, []fs.DirEntry, error) {}
func (*keeper) Fixed(string, fs.FileInfo, error) {}
func (*keeper) Unknown()                         {}
func (k *keeper) Gists(get func() []byte)        { k.gists = get }
func (k *keeper) Remember(note []byte)           { k.note = note }
func (k *keeper) Recall() []byte                 { return k.note }

func (k *keeper) Hint(next func() []byte) []byte {
	k.nextHint = next
	return k.hint
}

// An editor tries edits on a module, one at a time.
type editor struct {
	keeper
	dir, pattern string
	before       string
	harmless     func(path string, src []byte) bool
}

func newEditor(t *testing.T, pattern string) *editor {
	archive, err := txtar.ParseFile("testdata/edits.txtar")
	require.NoError(t, err)
	files, err := txtar.FS(archive)
	require.NoError(t, err)
	e := &editor{dir: t.TempDir(), pattern: pattern}
	require.NoError(t, os.CopyFS(e.dir, files))
	e.before = e.outcome(t)
	require.Contains(t, e.before, "func NewApp")
	require.Contains(t, e.before, "func users")
	e.harmless = Harmless(e.gists())
	return e
}

func (e *editor) outcome(t *testing.T) (text string) {
	cfg := load.Config{Dir: e.dir, Env: append(os.Environ(), "GOFLAGS=", "GOPROXY=off"), Observer: &e.keeper}
	folders, err := Run(t.Context(), Config{Load: cfg}, []string{e.pattern})
	if err != nil {
		return err.Error()
	}
	for _, folder := range folders {
		if err := folder.Problems.Err(); err != nil {
			return err.Error()
		}
		for _, f := range folder.Files {
			text += f.Path + "\n" + string(f.Content)
		}
	}
	return text
}

// try reports whether an edit is judged harmless, and checks that it then is.
func (e *editor) try(t *testing.T, name string, edit func(string) string) bool {
	path := filepath.Join(e.dir, name)
	old, err := os.ReadFile(path)
	require.NoError(t, err)
	edited := []byte(edit(string(old)))
	if !e.harmless(path, edited) {
		return false
	}
	require.NoError(t, os.WriteFile(path, edited, 0o666))
	require.Equal(t, e.before, e.outcome(t), "%s:\n%s", name, edited)
	require.NoError(t, os.WriteFile(path, old, 0o666))
	return true
}

func TestWhichEditsAreHarmless(t *testing.T) {
	e := newEditor(t, "./...")
	const store, end = "store/store.go", "type other"
	for _, c := range []struct {
		file, old, new string
		harmless       bool
	}{
		{store, "return &Users{db}", "x := &Users{db}\n\treturn x", true},
		{store, "// New opens it.", "// New\n// opens it. \xff", true},
		{store, `defaultName = "a"`, `defaultName = "b"`, true},
		{store, end, "func Count() int { return 0 }\n" + end, true},
		{store, "(other) Find", "(other) Lose", true},
		{"idle/idle.go", "T struct", "U struct", true},

		{store, "NewUsers(db *DB)", "NewUsers(db DB)", false},
		{store, end, "func NewDB() *DB { return nil }\n" + end, false},
		{store, end, "type string int\n" + end, false},
		{store, end, "func (*DB) Find(int) (string, error) { return \"\", nil }\n" + end, false},
		{store, end, "func (*People) Close() {}\n" + end, false},
		{store, end, "type D = DB\nfunc (*D) Close() {}\n" + end, false},
		{store, "package store", "//go:build plan9\n\npackage store", false},
		{store, "return &Users{db}", "return &Users{db} //dep:env", false},
		{"idle/idle.go", "type T", "// dep:env\ntype T", false},
		{"app.go", "type App", "\ntype App", false},
	} {
		assert.Equal(t, c.harmless, e.try(t, c.file, func(src string) string {
			require.Contains(t, src, c.old)
			return strings.Replace(src, c.old, c.new, 1)
		}), c.new)
	}
}

func TestRandomEditsThatAreJudgedHarmlessAre(t *testing.T) {
	rounds := 2000
	if testing.Short() {
		rounds = 200
	}
	random := rand.New(rand.NewPCG(7, 7))
	files := []string{"store/store.go", "mail/mail.go", "sets/sets.go", "idle/idle.go"}
	insertions := strings.Split("{|}|(|)|\"|`|/*|*/|//|\n|;|=|\x00|x|type |func |\nimport \"C\"\n|\nvar error int\n|\nfunc NewDB() {}\n", "|")
	edit := func(src string) string {
		lines := strings.SplitAfter(src, "\n")
		i, j, at := random.IntN(len(lines)), random.IntN(len(lines)), random.IntN(len(src)+1)
		switch random.IntN(4) {
		case 0:
			return strings.Join(slices.Delete(lines, i, i+1), "")
		case 1:
			return strings.Join(slices.Insert(lines, i, lines[j]), "")
		}
		return src[:at] + insertions[random.IntN(len(insertions))] + src[at:]
	}
	for _, pattern := range []string{".", "./..."} {
		e, harmless := newEditor(t, pattern), 0
		for range rounds {
			if e.try(t, files[random.IntN(len(files))], edit) {
				harmless++
			}
		}
		assert.Greater(t, harmless, rounds/20)
	}
}

func TestNoHintChangesTheOutcome(t *testing.T) {
	e := newEditor(t, "./...")
	const source = "package fakes\n\nimport \"io/fs\"\n\n//dep:fake\ntype Info interface{ fs.FileInfo }\n"
	require.NoError(t, os.CopyFS(e.dir, fstest.MapFS{"fakes/fakes.go": {Data: []byte(source)}}))
	want := e.outcome(t)
	require.Contains(t, want, "ModTime() time.Time")
	right := e.nextHint()
	var libraries []struct{ Path, Dir, Module string }
	require.NoError(t, json.Unmarshal(right, &libraries))
	require.NotEmpty(t, libraries)

	elsewhere := func(dir func(old string) string) []byte {
		moved := slices.Clone(libraries)
		for i := range moved {
			moved[i].Dir = dir(moved[i].Dir)
		}
		hint, err := json.Marshal(moved)
		require.NoError(t, err)
		return hint
	}
	for name, hint := range map[string][]byte{
		"right":           right,
		"cut short":       right[:len(right)/2],
		"another package": elsewhere(func(string) string { return filepath.Join(build.Default.GOROOT, "src", "strings") }),
		"gone":            elsewhere(func(old string) string { return old + "@v9" }),
		"not a library":   elsewhere(func(string) string { return e.dir }),
	} {
		e.hint = hint
		require.Equal(t, want, e.outcome(t), name)
		require.Equal(t, string(right), string(e.nextHint()), name)
	}
}
