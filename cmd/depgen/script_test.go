package main

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"go/format"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	udiff "github.com/aymanbagabas/go-udiff"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the expected files inside scripts")

// bin is the folder of the depgen that TestMain builds, and root the top of the
// repository.
var bin, root string

func TestMain(m *testing.M) {
	if err := withDepgen(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func withDepgen(m *testing.M) (err error) {
	if root, err = filepath.Abs(filepath.Join("..", "..")); err != nil {
		return err
	}
	if bin, err = os.MkdirTemp("", "depgen"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(bin)) }()
	if out, err := exec.Command("go", "build", "-o", bin, ".").CombinedOutput(); err != nil {
		return fmt.Errorf("build depgen: %w\n%s", err, out)
	}
	m.Run()
	return nil
}

// goEnv returns the settings under which the go command shares this machine's
// caches, and fetches nothing.
func goEnv(t *testing.T) []string {
	env := []string{"GOPROXY=off", "GOFLAGS=-buildvcs=false", "GOTOOLCHAIN=local"}
	for _, name := range []string{"GOCACHE", "GOMODCACHE", "GOPATH"} {
		out, err := exec.Command("go", "env", name).Output()
		require.NoError(t, err)
		env = append(env, name+"="+strings.TrimSpace(string(out)))
	}
	return env
}

// goMod is the go.mod of a module that uses this checkout.
func goMod() string {
	return fmt.Sprintf("module example.com/app\n\ngo 1.26.0\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", "github.com/knot/knot", root)
}

// TestScript runs testdata/script. A script with no go.mod of its own is the
// module example.com/app; $KNOT is the checkout. Beside testscript's commands
// there are:
//
//	depgen ARGS   runs depgen, and requires that both loaders and gofmt agree
//	run PACKAGE   vets the whole module, then builds and runs a command
//	edit FILE OLD NEW
//	status N      checks the exit status of the last depgen or run
//	windows FILE  gives it a byte-order mark and CRLF line endings
//
// The condition [root] holds for a user whom permissions do not bind.
//
// With -short, depgen uses the fast loader alone. A script that compiles code (run,
// go build, go vet and the like) or runs depgen vet takes seconds, so its first
// command is [short] skip. Only these do without, so that a short run still runs
// wiring and sees the warnings: sources, parameters, results, lifecycle, knots,
// advice_order, warnings_choices, warnings_closing, warnings_idle and manual_warnings.
func TestScript(t *testing.T) {
	env := goEnv(t)
	testscript.Run(t, testscript.Params{
		Dir:           filepath.Join(root, "testdata", "script"),
		UpdateScripts: *update,
		Setup: func(e *testscript.Env) error {
			e.Vars = append(e.Vars, env...)
			e.Setenv("PATH", bin+string(filepath.ListSeparator)+e.Getenv("PATH"))
			e.Setenv("KNOT", root)
			e.Setenv("DEPGEN_CACHE", filepath.Join(e.WorkDir, ".cache"))
			path := filepath.Join(e.WorkDir, "go.mod")
			if _, err := os.Stat(path); err == nil {
				return nil
			}
			return os.WriteFile(path, []byte(goMod()), 0o666)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"depgen": depgen, "run": run, "edit": edit, "status": status, "windows": windows,
		},
		Condition: func(name string) (bool, error) {
			if name != "root" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Geteuid() == 0, nil
		},
	})
}

func depgen(ts *testscript.TestScript, neg bool, args []string) {
	// What gen would write is compared as a diff, before it is written.
	probe := slices.Clone(args)
	if len(args) == 0 || strings.HasPrefix(args[0], "-") || strings.Contains(args[0], ".") {
		probe = append([]string{"diff"}, args...)
	} else if args[0] == "gen" {
		probe[0] = "diff"
	}
	if !testing.Short() {
		compareLoaders(ts, probe)
	}
	err := ts.Exec("depgen", args...)
	if err == nil && !slices.Equal(probe, args) {
		ts.Check(checkLayout(ts.MkAbs(".")))
	}
	expect(ts, neg, err)
}

// compareLoaders requires the same outcome of both loaders, and leaves the fast one chosen.
func compareLoaders(ts *testscript.TestScript, args []string) {
	var outcomes []string
	for _, loader := range []string{"full", ""} {
		ts.Setenv("DEPGEN_LOADER", loader)
		err := ts.Exec("depgen", args...)
		outcomes = append(outcomes, fmt.Sprintf("%v\n%s%s", err, ts.ReadFile("stdout"), ts.ReadFile("stderr")))
	}
	if outcomes[0] != outcomes[1] {
		ts.Fatalf("the loaders disagree\nfull: %s\nfast: %s", outcomes[0], outcomes[1])
	}
}

// checkLayout returns an error if gofmt would change wiring that depgen has
// written under dir. Most of it does not go through go/format.
func checkLayout(dir string) error {
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || !strings.HasPrefix(entry.Name(), "dep_") {
			return err
		}
		src, err := os.ReadFile(path)
		if err != nil || !bytes.Contains(src, []byte(") KnotWiring(")) || bytes.Contains(src, []byte("\r\n")) {
			return err
		}
		formatted, err := format.Source(src)
		if err == nil && !bytes.Equal(src, formatted) {
			err = fmt.Errorf("gofmt changes the file:\n%s", udiff.Unified(path, "gofmt", string(src), string(formatted)))
		}
		return err
	})
}

func run(ts *testscript.TestScript, neg bool, args []string) {
	ts.Check(ts.Exec("go", "vet", "./..."))
	expect(ts, neg, ts.Exec("go", append([]string{"run", "-ldflags=-s -w"}, args...)...))
}

func edit(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 3 {
		ts.Fatalf("usage: edit FILE OLD NEW")
	}
	src := []byte(ts.ReadFile(args[0]))
	old := strings.ReplaceAll(args[1], `\n`, "\n")
	if !bytes.Contains(src, []byte(old)) {
		ts.Fatalf("%s does not contain %q", args[0], args[1])
	}
	replacement := strings.ReplaceAll(args[2], `\n`, "\n")
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), bytes.Replace(src, []byte(old), []byte(replacement), 1), 0o666))
}

func windows(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 1 {
		ts.Fatalf("usage: windows FILE")
	}
	text := "\ufeff" + strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n")
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o666))
}

func status(ts *testscript.TestScript, neg bool, args []string) {
	if got := ts.Getenv("STATUS"); neg || len(args) != 1 || got != args[0] {
		ts.Fatalf("exit status %s, want %v", got, args)
	}
}

// expect checks the outcome of a command, and keeps its exit status.
func expect(ts *testscript.TestScript, neg bool, err error) {
	code := 0
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		code = exit.ExitCode()
	}
	ts.Setenv("STATUS", fmt.Sprint(code))
	if (err != nil) != neg {
		ts.Fatalf("unexpected outcome: %v", cmp.Or(err, errors.New("success")))
	}
}
