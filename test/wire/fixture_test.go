package wire

import (
	"flag"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"
)

// addFixtures lays out each archive of testdata/kind as a case, and returns the
// file "want" of each. An archive knows its own folder as example.com/case.
func addFixtures(p project, kind string) map[string]string {
	paths, err := filepath.Glob(filepath.Join("testdata", kind, "*.txtar"))
	require.NoError(p.t, err)
	require.NotEmpty(p.t, paths)
	wants := map[string]string{}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".txtar")
		for _, f := range txtar.Parse([]byte(readFile(p.t, path))).Files {
			if f.Name == "want" {
				wants[name] = string(f.Data)
			} else {
				p.write(name+"/"+f.Name, strings.ReplaceAll(string(f.Data), "example.com/case", modulePath+"/"+name))
			}
		}
		require.Contains(p.t, wants, name)
	}
	return wants
}

var update = flag.Bool("update", false, "rewrite the messages that fixtures expect")

func assertEach(t *testing.T, wants, got map[string]string) {
	for name, want := range wants {
		assert.Equal(t, want, got[name], name)
	}
}

// assertProblems compares what depgen reported with the last file of each fixture.
func assertProblems(t *testing.T, kind string, wants map[string]string, stderr string) {
	got := problemsByCase(stderr)
	if !*update {
		assert.Len(t, got, len(wants), stderr)
		assertEach(t, wants, got)
		return
	}
	for name, want := range wants {
		path := filepath.Join("testdata", kind, name+".txtar")
		require.NoError(t, os.WriteFile(path, []byte(strings.TrimSuffix(readFile(t, path), want)+got[name]), 0o666))
	}
}

func TestSameAsWire(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	wants := addFixtures(p, "same")
	r, outputs := p.compare()
	require.Zero(t, r.code, r.stderr)
	for name := range wants {
		require.Contains(t, outputs, name+"/wire_gen.go")
	}
	assertEach(t, wants, p.runCases(slices.Sorted(maps.Keys(wants))))
	p.succeed(nil, "depgen", "diff", "./...")
	p.succeed(nil, "depgen", "check", "./...")
}

func TestRefusedByBoth(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	wants := addFixtures(p, "refused")
	oracle := p.run(nil, "wire", "gen", "./...")
	for name := range wants {
		assert.Contains(t, oracle.stderr, modulePath+"/"+name+": generate failed")
	}
	r, outputs := p.generate()
	assert.Equal(t, oracle.code, r.code)
	assert.Empty(t, outputs)
	assertProblems(t, "refused", wants, r.stderr)
}

// problemsByCase sorts messages by the first folder of their position, which it
// takes out of them.
func problemsByCase(stderr string) map[string]string {
	problems := map[string]string{}
	var name string
	for line := range strings.Lines(strings.ReplaceAll(stderr, string(os.PathSeparator), "/")) {
		if !strings.HasPrefix(line, "\t") {
			name, _, _ = strings.Cut(line, "/")
		}
		problems[name] += strings.ReplaceAll(strings.ReplaceAll(line, modulePath+"/"+name, "example.com/case"), name+"/", "")
	}
	return problems
}

// wire refuses these, panics on them, or writes code that is wrong.
func TestBetterThanWire(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	wants := addFixtures(p, "better")
	r, _ := p.generate()
	require.Zero(t, r.code, r.stderr)
	assertEach(t, wants, p.runCases(slices.Sorted(maps.Keys(wants))))
	p.succeed(nil, "go", "vet", "-trimpath", "./...")
	p.succeed(nil, "depgen", "diff", "./...")
}

// These do not compile, or would not once generated, so wire is no guide.
func TestMistakes(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	wants := addFixtures(p, "mistakes")
	r, outputs := p.generate()
	assert.Equal(t, 1, r.code)
	assert.Empty(t, outputs)
	assertProblems(t, "mistakes", wants, r.stderr)
}
