package wire

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// bin is the folder that holds the two commands.
var bin string

func TestMain(m *testing.M) { os.Exit(withCommands(m)) }

func withCommands(m *testing.M) int {
	var err error
	if bin, err = os.MkdirTemp("", "commands"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer func() { _ = os.RemoveAll(bin) }()
	if out, err := exec.Command("go", "build", "-o", bin, "tool").CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "build the commands: %v\n%s", err, out)
		return 1
	}
	// A cached answer would show nothing.
	if err := os.Setenv("DEPGEN_CACHE", "off"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return m.Run()
}

// modulePath is the module of a project. Each case is a folder in it.
const modulePath = "example.com/m"

// A project is a module on disk. Many cases share one, since a run of wire or
// of the compiler takes seconds however little there is to do.
type project struct {
	t   *testing.T
	dir string
}

func newProject(t *testing.T) project {
	p := project{t, t.TempDir()}
	p.write("go.mod", goMod(t, modulePath))
	p.write("go.sum", readFile(t, "go.sum"))
	p.write("trace/trace.go", readFile(t, "testdata/trace/trace.go"))
	return p
}

// checkout returns the folder of knot.
func checkout(t *testing.T) string {
	root, err := filepath.Abs(filepath.Join("..", ".."))
	require.NoError(t, err)
	return root
}

// goMod returns the go.mod of a module that requires wire and this checkout.
func goMod(t *testing.T, module string) string {
	return fmt.Sprintf("module %s\n\ngo 1.26.0\n\nrequire github.com/google/wire v0.7.0\n\n"+
		"require %s v0.0.0\n\nreplace %[2]s => %q\n", module, "github.com/knot/knot", checkout(t))
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	src, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(src)
}

func (p project) write(name, content string) {
	p.t.Helper()
	path := filepath.Join(p.dir, name)
	require.NoError(p.t, os.MkdirAll(filepath.Dir(path), 0o777))
	require.NoError(p.t, os.WriteFile(path, []byte(content), 0o666))
}

type result struct {
	stdout, stderr string
	code           int
}

// run runs "go", "wire" or "depgen" with variables added to the environment.
func (p project) run(env []string, name string, args ...string) result {
	p.t.Helper()
	if name != "go" {
		name = filepath.Join(bin, name)
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(p.t.Context(), name, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = p.dir, append(os.Environ(), env...), &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); !exited {
		require.NoError(p.t, err)
	}
	require.NotContains(p.t, stderr.String(), "\ngoroutine ", "%s panicked", name)
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// succeed is run for a command that must not fail. It returns the output.
func (p project) succeed(env []string, name string, args ...string) string {
	p.t.Helper()
	r := p.run(env, name, args...)
	require.Zero(p.t, r.code, "%s %v:\n%s%s", name, args, r.stdout, r.stderr)
	return r.stdout
}

// outputs returns the generated files by their slash-separated names.
func (p project) outputs() map[string]string {
	files := map[string]string{}
	require.NoError(p.t, fs.WalkDir(os.DirFS(p.dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && strings.HasPrefix(d.Name(), "wire_gen") {
			files[name] = readFile(p.t, filepath.Join(p.dir, name))
		}
		return err
	}))
	return files
}

func (p project) removeOutputs() {
	for name := range p.outputs() {
		require.NoError(p.t, os.Remove(filepath.Join(p.dir, name)))
	}
}

// generate runs depgen on a project without outputs, once with each loader.
// They must agree in everything.
func (p project) generate() (result, map[string]string) {
	p.t.Helper()
	p.removeOutputs()
	full := p.run([]string{"DEPGEN_LOADER=full"}, "depgen", "gen", "./...")
	fullOutputs := p.outputs()
	p.removeOutputs()
	fast := p.run(nil, "depgen", "gen", "./...")
	requireSameFiles(p.t, fullOutputs, p.outputs())
	require.Equal(p.t, full, fast, "the loaders differ")
	return fast, fullOutputs
}

// compare requires that depgen writes the files that wire does, with the same
// text below the header, and exits alike. It leaves depgen's files on disk.
//
// wire names a variable of an alias type in one way if go install built it, and
// in another as a tool of a module like this one. depgen follows the first
// unless it finds a file of the second.
func (p project) compare() (result, map[string]string) {
	p.t.Helper()
	asTool := p.run(nil, "wire", "gen", "./...")
	want := declarations(p.outputs())
	inPlace := p.run(nil, "depgen", "gen", "./...")
	for name, src := range p.outputs() {
		require.Contains(p.t, src, "by depgen", "%s was not replaced:\n%s", name, inPlace.stderr)
	}
	requireSameFiles(p.t, want, declarations(p.outputs()), asTool.stderr)
	require.Equal(p.t, asTool.code, inPlace.code, "wire:\n%s\ndepgen:\n%s", asTool.stderr, inPlace.stderr)

	p.removeOutputs()
	p.run([]string{"GODEBUG=gotypesalias=0"}, "wire", "gen", "./...")
	want = declarations(p.outputs())
	fresh, outputs := p.generate()
	requireSameFiles(p.t, want, declarations(outputs), fresh.stderr)
	return fresh, outputs
}

// declarations returns files without what precedes their package clauses.
func declarations(files map[string]string) map[string]string {
	cut := map[string]string{}
	for name, src := range files {
		cut[name] = fromPackageClause(src)
	}
	return cut
}

func fromPackageClause(src string) string { return src[strings.Index(src, "\npackage ")+1:] }

func requireSameFiles(t *testing.T, want, got map[string]string, log ...string) {
	t.Helper()
	for name := range got {
		_, ok := want[name]
		require.True(t, ok, "%s should not have been written\n%s", name, log)
	}
	for name, src := range want {
		_, ok := got[name]
		require.True(t, ok, "%s was not written\n%s", name, log)
		require.Equal(t, src, got[name], name)
	}
}

// runCases links the function Run of each case into one program, and returns
// what each printed.
func (p project) runCases(names []string) map[string]string {
	p.t.Helper()
	const separator = "\f"
	var imports, calls strings.Builder
	for i, name := range names {
		fmt.Fprintf(&imports, "import c%d %q\n", i, modulePath+"/"+name)
		fmt.Fprintf(&calls, "c%d.Run()\nfmt.Print(%q)\n", i, separator)
	}
	p.write("main.go", "package main\nimport \"fmt\"\n"+imports.String()+"func main() {\n"+calls.String()+"}\n")
	// With -trimpath, packages come from the build cache although their folder is new.
	parts := strings.Split(p.succeed(nil, "go", "run", "-trimpath", "."), separator)
	printed := map[string]string{}
	for i, name := range names {
		printed[name] = parts[i]
	}
	return printed
}
