package main

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/mod/zip"

	"github.com/knot/knot/test/support/fixture"
)

const knot = "github.com/knot/knot"

// newcomer returns an empty module with the README's first program in it. It has
// a module cache of its own, filled from this machine's.
func newcomer(t *testing.T) *module {
	if testing.Short() {
		t.Skip("this fills a module cache and builds depgen from it")
	}
	m := newModule(t)
	require.NoError(t, os.Remove(filepath.Join(m.dir, "go.mod")))
	hello, err := os.ReadFile(filepath.Join(root, "examples", "hello", "main.go"))
	require.NoError(t, err)
	m.write("main.go", string(hello))

	// Only tidy fetches all that tidy needs: the imports of knot's dependencies and
	// of their tests, on every platform. In the checkout it would read ignored folders too.
	download := m.command("go", "mod", "tidy", "-diff")
	download.Dir, download.Env = snapshot(t), os.Environ()
	out, err := download.CombinedOutput()
	require.NoError(t, err, "%s", out)
	downloads := filepath.Join(strings.TrimSpace(m.run("go", "env", "GOMODCACHE")), "cache", "download")
	m.env = append(m.env, "GOMODCACHE="+t.TempDir(), "GOPROXY="+strictProxy(t, downloads), "GOSUMDB=off",
		"GOFLAGS=-buildvcs=false -modcacherw -trimpath")
	m.run("go", "mod", "init", "example.com/hello")
	return m
}

// strictProxy serves dir as a module proxy that forbids what it does not hold,
// as a company's may. The go command tolerates only "not found".
func strictProxy(t *testing.T, dir string) string {
	files := os.DirFS(dir)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, err := fs.Stat(files, r.URL.Path[1:]); err != nil {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		http.ServeFileFS(w, r, files, r.URL.Path)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// runBlock runs the README's block of commands that comes after a marker, with
// checkout for the path in it.
func (m *module) runBlock(marker, checkout string) string {
	readme, err := os.ReadFile(filepath.Join(root, "README.md"))
	require.NoError(m.t, err)
	block := regexp.MustCompile("(?s)<!-- " + marker + " -->\n```sh\n(.*?)```").FindSubmatch(readme)
	require.NotNil(m.t, block, "the README has no block %q", marker)
	return m.run("sh", "-ec", strings.ReplaceAll(string(block[1]), "/path/to/knot", checkout))
}

// follow is runBlock, and then checks what the README's first program prints.
func (m *module) follow(marker, checkout string) {
	out := m.runBlock(marker, checkout)
	require.Equal(m.t, "Hello, world!\nGoodbye.\n", out+m.run("sh", "-ec", "go generate ./... && go vet ./... && go run ."))
}

// snapshot copies the root module, as it is now, to a folder of its own, and
// requires that it can be zipped. What lies in ignored folders is no part of it.
func snapshot(t *testing.T) string {
	copied, checkout := &module{t: t, dir: t.TempDir()}, os.DirFS(root)
	require.NoError(t, fs.WalkDir(checkout, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		// In a linked worktree .git is a file, and git would follow it to the real repository.
		foreign := entry.Name() == ".git" || fixture.Ignored(name)
		if entry.IsDir() {
			if _, err := fs.Stat(checkout, name+"/go.mod"); foreign || err == nil {
				return fs.SkipDir
			}
		}
		if foreign || !entry.Type().IsRegular() {
			return nil
		}
		content, err := fs.ReadFile(checkout, name)
		if err == nil {
			copied.write(name, string(content))
		}
		return err
	}))
	_, err := zip.CheckDir(copied.dir)
	require.NoError(t, err)
	return copied.dir
}

func TestInstallFromCheckout(t *testing.T) {
	t.Parallel()
	newcomer(t).follow("install from a checkout", snapshot(t))
}

func TestInstallFromGit(t *testing.T) {
	t.Parallel()
	m := newcomer(t)
	m.env = append(m.env, "GIT_CONFIG_GLOBAL="+filepath.Join(t.TempDir(), "config"), "GIT_ALLOW_PROTOCOL=file")
	repo := &module{t: t, dir: snapshot(t), env: m.env}
	repo.run("git", "init", "--initial-branch=main")
	repo.run("git", "add", ".")
	repo.run("git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "Snapshot")
	m.follow("install from git", repo.dir)
}

func TestInstallFromModuleZip(t *testing.T) {
	t.Parallel()
	m := newcomer(t)
	m.env = append(m.env, "GOPROXY="+publish(t, knot, "v0.1.0", snapshot(t))+","+strings.TrimSpace(m.run("go", "env", "GOPROXY")))
	m.follow("install from a proxy", "")
}

// wireUser returns a module for an old Go that uses google/wire, of which it has a stand-in.
func wireUser(t *testing.T) *module {
	m := newcomer(t)
	m.write("go.mod", "module example.com/old\n\ngo 1.19\n\nrequire github.com/google/wire v0.7.0\n\nreplace github.com/google/wire => ./_wire\n")
	m.write("_wire/go.mod", "module github.com/google/wire\n")
	m.write("_wire/wire.go", "package wire\n\nfunc Build(...interface{}) string { return \"\" }\n")
	m.write("main.go", "package main\n\nimport \"fmt\"\n\nfunc name() string { return \"wired\" }\n\nfunc main() { fmt.Print(inject()) }\n")
	m.write("wire.go", "//go:build wireinject\n\npackage main\n\nimport \"github.com/google/wire\"\n\nfunc inject() string { panic(wire.Build(name)) }\n")
	return m
}

// requireOnlyGenerated requires that install writes a wire_gen.go whose go:generate
// line runs this command and works, and that it leaves go.mod alone.
func (m *module) requireOnlyGenerated(command string, install func()) {
	before := m.run("cat", "go.mod")
	install()
	require.Contains(m.t, m.run("cat", "wire_gen.go"), "\n//go:generate "+command+"\n")
	m.run("sh", "-ec", "sed s/wired/again/ main.go >next && sed s/name/other/g next >main.go && sed s/name/other/ wire.go >next && mv next wire.go")
	require.Equal(m.t, "again", m.run("sh", "-ec", "go generate ./... && go run ."))
	require.Equal(m.t, before, m.run("cat", "go.mod"))
	require.NoFileExists(m.t, filepath.Join(m.dir, "go.sum"))
}

func TestInstallOnlyTheCommand(t *testing.T) {
	t.Parallel()
	m, gobin := wireUser(t), t.TempDir()
	m.env = append(m.env, "GOBIN="+gobin, "PATH="+gobin+string(filepath.ListSeparator)+os.Getenv("PATH"))
	m.requireOnlyGenerated("depgen", func() { m.runBlock("install the command", snapshot(t)) })
}

// A depgen that is not on PATH cannot be run by its name.
func TestRunWithoutInstalling(t *testing.T) {
	t.Parallel()
	m := wireUser(t)
	m.env = append(m.env, "GOPROXY="+publish(t, knot, "v0.1.0", snapshot(t))+","+strings.TrimSpace(m.run("go", "env", "GOPROXY")))
	m.env = append(m.env, "PATH="+strings.Join(slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, "depgen"))
		return err == nil
	}), string(filepath.ListSeparator)))
	const command = knot + "/cmd/depgen@v0.1.0"
	m.requireOnlyGenerated("go run "+command, func() { m.run("go", "run", command) })
}
