package main

import (
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A world is a module with the way that depgen is called in it. Each switch
// changes what is generated, mostly through which constructor lib.T has.
type world map[string]bool

var switches = []string{
	"added", "renamed", "edited", "directive", "tags", "GOFLAGS", "GOOS", "replaced", "dependency",
	"go.work", "vendor", "new package", "nested module", "header", "broken", "go env", "body",
}

func (w world) pick(name, on, off string) string {
	if w[name] {
		return on
	}
	return off
}

// files returns the sources. An empty one is absent.
func (w world) files() map[string]string {
	constructor := func(head, name, results string) string {
		return fmt.Sprintf("%spackage lib\n\nfunc %s() (%s)\n", head, name, results)
	}
	target := w.pick("replaced", "./two", "./one")
	return map[string]string{
		"go.mod":  "module app\n\ngo 1.26\n\nrequire example.com/lib v1.0.0\n\nreplace example.com/lib => " + target + "\n",
		"go.work": w.pick("go.work", "go 1.26\n\nuse .\nuse ./three\n", ""),
		"goenv":   w.pick("go env", "GOARCH=wasm\nGOOS=js\n", ""),
		"header":  w.pick("header", "// One.\n", "// Two.\n"),
		"app.go": "package app\n\nimport (\n\t\"app/lib\"\n\tfar \"example.com/lib\"\n)\n\n" + w.pick("directive", "//", "//dep:env") +
			"\ntype App struct {\n\tT *lib.T\n\tA *lib.A\n\tB *lib.B\n\tC *lib.C\n\tD *lib.D\n\tF *far.T\n}\n",

		"lib/types.go": "package lib\n\ntype (\n\tT int\n\tA int\n\tB int\n\tC int\n\tD int\n)\n\nfunc New[X any]() *X { return " +
			w.pick("body", "new(X)", "nil") + " }\n" + w.pick("broken", "type", ""),
		"lib/t.go":     constructor("", w.pick("edited", "NewT", "NewX"), "*T"),
		"lib/added.go": w.pick("added", constructor("", "NewA", "*A"), ""),

		w.pick("renamed", "lib/b.go", "lib/b_plan9.go"): constructor("", "NewB", "*B"),
		w.pick("renamed", "lib/b_plan9.go", "lib/b.go"): "",

		"lib/c.go": constructor("//go:build tagged || flagged\n\n", "NewC", "*C"),
		"lib/d.go": constructor("//go:build freebsd || wasm\n\n", "NewD", "*D"),

		"more/more.go": w.pick("new package", "package more\n\n//dep:env\ntype More struct{}\n", ""),
		"more/go.mod":  w.pick("nested module", "module more\n", ""),

		"one/go.mod":   "module example.com/lib\n",
		"one/lib.go":   constructor("", w.pick("dependency", "NewT", "New"), "*T") + "type T int\n",
		"two/go.mod":   "module example.com/lib\n",
		"two/lib.go":   constructor("", "New", "*T, error") + "type T int\n",
		"three/go.mod": "module example.com/lib\n",
		"three/lib.go": constructor("", "New", "*T, func()") + "type T int\n",

		"vendor/example.com/lib/lib.go": w.pick("vendor", constructor("", "NewT", "*T, func()")+"type T int\n", ""),
		"vendor/modules.txt": w.pick("vendor",
			"# example.com/lib v1.0.0 => ./one\n## explicit\nexample.com/lib\n# example.com/lib => ./one\n", ""),
	}
}

// write brings dir into line. Every file gets one and the same time.
func (w world) write(t *testing.T, dir string) {
	for name, content := range w.files() {
		path := filepath.Join(dir, name)
		if content == "" {
			require.NoError(t, os.RemoveAll(path))
			continue
		}
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
		require.NoError(t, os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)))
	}
	if !w["vendor"] {
		require.NoError(t, os.RemoveAll(filepath.Join(dir, "vendor")))
	}
}

// outcome runs depgen, and returns all that a user could notice.
func (w world) outcome(t *testing.T, dir, verb string, env ...string) (text string, ok bool) {
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, "depgen"), verb, "-header_file=header", "-tags="+w.pick("tags", "tagged", ""), "./...")
	cmd.Dir = dir
	cmd.Env = append(append(cmd.Environ(), env...), "GOENV="+filepath.Join(dir, "goenv"),
		"GOFLAGS="+w.pick("GOFLAGS", "-tags=flagged", ""), "GOOS="+w.pick("GOOS", "freebsd", ""))
	out, err := cmd.CombinedOutput()
	text = fmt.Sprintln(strings.ReplaceAll(string(out), dir, ""), err)
	for _, name := range []string{"dep_gen.go", "more/dep_gen.go"} {
		content, _ := os.ReadFile(filepath.Join(dir, name)) // it may be absent
		text += name + ":\n" + string(content)
	}
	return text, err == nil
}

// entries returns the files of a cache. Saving one replaces it.
func entries(t *testing.T, cache string) map[string]fs.FileInfo {
	list, err := os.ReadDir(cache)
	require.NoError(t, err)
	infos := map[string]fs.FileInfo{}
	for _, e := range list {
		infos[e.Name()], err = e.Info()
		require.NoError(t, err)
	}
	return infos
}

// TestCacheNeverChangesAResult makes the same random changes to two copies of a
// module, and runs depgen with the cache in one and without in the other.
func TestCacheNeverChangesAResult(t *testing.T) {
	t.Parallel()
	rounds := 2
	if testing.Short() {
		rounds = 1
	}
	random := rand.New(rand.NewPCG(6, 6))
	env, cache, with, without := goEnv(t), t.TempDir(), t.TempDir(), t.TempDir()
	w, outcomes, skipped := world{}, map[string]bool{}, 0
	compare := func(step, verb string) {
		before := entries(t, cache)
		want, ok := w.outcome(t, without, verb, append(env, "DEPGEN_CACHE=off")...)
		got, _ := w.outcome(t, with, verb, append(env, "DEPGEN_CACHE="+cache)...)
		require.Equal(t, want, got, "%s after %q in %v", verb, step, w)
		if ok && maps.EqualFunc(before, entries(t, cache), os.SameFile) {
			skipped++
		}
		outcomes[want] = true
	}
	for range rounds {
		steps := append(slices.Clone(switches), "lose output", "edit output", "corrupt cache")
		random.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
		for _, step := range steps {
			// A switch that would hide the others' effects is soon turned back.
			for again := true; again; again = w[step] && slices.Contains([]string{"broken", "directive", "vendor", "go.work"}, step) {
				w[step] = !w[step]
				for _, dir := range []string{with, without} {
					w.write(t, dir)
					switch output := filepath.Join(dir, "dep_gen.go"); step {
					case "lose output":
						require.NoError(t, os.RemoveAll(output))
					case "edit output":
						require.NoError(t, os.WriteFile(output, []byte("// Code generated by depgen. DO NOT EDIT.\n"), 0o666))
					}
				}
				for name, info := range entries(t, cache) {
					if step == "corrupt cache" {
						require.NoError(t, os.Truncate(filepath.Join(cache, name), random.Int64N(info.Size()+1)))
					}
				}
				compare(step, []string{"gen", "diff", "check"}[random.IntN(3)])
				compare(step, "gen")
			}
		}
	}
	require.Greater(t, skipped, 5, "the cache was hardly used")
	require.Greater(t, len(outcomes), 10*rounds, "the changes hardly mattered")
}

func TestIgnoreLineLeavesTheCacheOn(t *testing.T) {
	t.Parallel()
	m, cache := newModule(t), t.TempDir()
	m.env = append(m.env, "DEPGEN_CACHE="+cache)
	m.write("go.mod", goMod()+"\nignore node_modules\n")
	m.write("app.go", "package app\n\n//dep:env\ntype App struct{}\n")
	m.write("web/node_modules/x/x.go", "package x\n\n//dep:env\ntype Broken int\n")
	m.run("depgen", "./...")
	saved := entries(t, cache)
	require.Len(t, saved, 3, "the result, the go command's settings and the hint")
	m.run("depgen", "./...")
	require.True(t, maps.EqualFunc(saved, entries(t, cache), os.SameFile), "the second run saved again")
}
