package wire

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestScript runs testdata/script. Each script is the module example.com/app,
// which requires wire and this checkout. tools.mod is a go.mod that also has
// depgen as a tool. Beside testscript's commands there are:
//
//	exits N COMMAND ARGS  runs a command, and requires that exit code
//	both N ARGS           requires it of wire and then of depgen
//	keep FILE COPY        copies a file from its package clause on
func TestScript(t *testing.T) {
	root := checkout(t)
	env := []string{"GOPROXY=off", "GOFLAGS=-buildvcs=false -trimpath", "GOTOOLCHAIN=local", "DEPGEN_CACHE=off", "KNOT=" + root}
	for _, name := range []string{"GOCACHE", "GOMODCACHE", "GOPATH"} {
		env = append(env, name+"="+strings.TrimSpace(project{t, "."}.succeed(nil, "go", "env", name)))
	}
	files := map[string]string{
		"go.sum": readFile(t, "go.sum"),
		"go.mod": goMod(t, "example.com/app"),
		"tools.mod": strings.NewReplacer("github.com/knot/knot/test/wire", "example.com/app", "../..", strconv.Quote(root)).
			Replace(readFile(t, "go.mod")),
	}
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join("testdata", "script"),
		UpdateScripts: *update,
		Setup: func(e *testscript.Env) (err error) {
			e.Vars = append(e.Vars, env...)
			e.Setenv("BAREPATH", e.Getenv("PATH"))
			e.Setenv("PATH", bin+string(filepath.ListSeparator)+e.Getenv("PATH"))
			for name, content := range files {
				err = errors.Join(err, os.WriteFile(filepath.Join(e.WorkDir, name), []byte(content), 0o666))
			}
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "both": both, "keep": keep},
	})
}

func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	code := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("%s exited %d, want %s", args[1], code, args[0])
	}
}

func both(ts *testscript.TestScript, neg bool, args []string) {
	for _, command := range []string{"wire", "depgen"} {
		exits(ts, neg, slices.Insert(slices.Clone(args), 1, command))
	}
}

func keep(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(fromPackageClause(ts.ReadFile(args[0]))), 0o666))
}
