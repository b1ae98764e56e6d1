package locate

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"go/build"
	"go/version"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/knot/knot/internal/model/diag"
)

// A toolchain is the go command, as it is set up in one folder.
type toolchain struct {
	ctx     context.Context
	dir     string
	environ []string
	setup
	asked bool     // setup is the go command's answer, not the observer's
	tags  []string // those to build with

	optionalTag string // see Config
}

// A setup is what the go command says about itself.
type setup struct {
	Env                              struct{ GOROOT, GOMODCACHE, GOFLAGS, GOMOD, GOWORK string }
	GOOS, GOARCH, Compiler           string
	CgoEnabled                       bool
	BuildTags, ToolTags, ReleaseTags []string
}

const contextFormat = `{{with context}}{{.GOOS}};{{.GOARCH}};{{.Compiler}};{{.CgoEnabled}};` +
	`{{join .BuildTags ","}};{{join .ToolTags ","}};{{join .ReleaseTags ","}}{{end}}`

func newToolchain(ctx context.Context, dir string, cfg Config) (*toolchain, error) {
	t := &toolchain{ctx: ctx, dir: dir, environ: cfg.Env, optionalTag: cfg.OptionalTag}
	if t.environ == nil {
		t.environ = os.Environ()
	}
	// With PWD, the go command names folders as the user does, links and all.
	t.environ = append(slices.Clip(t.environ), "PWD="+dir)

	var err error
	switch {
	case cfg.Memory.setup != nil:
		t.setup = *cfg.Memory.setup
	case json.Unmarshal(cfg.Observer.Recall(), &t.setup) != nil:
		t.asked = true
		err = t.readSetup()
	}
	t.environ, _ = t.without(listingFlags...)
	// The go command may have failed for want of a newer Go, too.
	if err := cmp.Or(checkGoVersion(t.Env.GOWORK), checkGoVersion(t.Env.GOMOD), err); err != nil {
		return nil, err
	}
	known := t.setup
	cfg.Memory.setup = &known
	if t.tags = cfg.Tags; len(t.tags) == 0 {
		t.tags = t.BuildTags
	}
	t.tags = slices.DeleteFunc(slices.Clone(t.tags), func(tag string) bool { return tag == t.optionalTag })
	return t, nil
}

// readSetup asks the go command two questions at once. It asks the second again
// if the answer to the first shows that GOFLAGS has disturbed it.
func (t *toolchain) readSetup() error {
	envErr := make(chan error, 1)
	go func() { envErr <- t.readEnv() }()
	contextErr := t.readContext()
	if err := <-envErr; err != nil {
		return err
	}
	if environ, disturbed := t.without(listingFlags...); disturbed {
		t.environ = environ
		return t.readContext()
	}
	return contextErr
}

// remember spares later runs the go command, which takes as long to start as
// the rest of a small run takes. The observer must have seen the module files.
func (t *toolchain) remember(o Observer) {
	if !t.asked {
		return
	}
	if note, err := json.Marshal(t.setup); err == nil {
		o.Remember(note)
	}
}

func (t *toolchain) buildContext() build.Context {
	return build.Context{
		GOOS: t.GOOS, GOARCH: t.GOARCH, Compiler: t.Compiler, CgoEnabled: t.CgoEnabled,
		BuildTags: t.tags, ToolTags: t.ToolTags, ReleaseTags: t.ReleaseTags,
	}
}

func (t *toolchain) readEnv() error {
	out, err := t.run("env", "-json", "-u=false", "-w=false", "GOROOT", "GOMODCACHE", "GOFLAGS", "GOMOD", "GOWORK")
	if err != nil {
		return err
	}
	if err := json.Unmarshal(out, &t.Env); err != nil {
		return fmt.Errorf("go env: %w", err)
	}
	if t.Env.GOMOD == os.DevNull {
		t.Env.GOMOD = ""
	}
	if t.Env.GOWORK == "off" {
		t.Env.GOWORK = ""
	}
	return nil
}

func (t *toolchain) readContext() error {
	out, err := t.run("list", "-e", "-find", "-f", contextFormat, "unsafe")
	if err != nil {
		return err
	}
	f := strings.Split(strings.TrimSpace(string(out)), ";")
	if len(f) != 7 {
		return fmt.Errorf("go list: unexpected output %q", out)
	}
	list := func(s string) []string { return strings.FieldsFunc(s, func(r rune) bool { return r == ',' }) }
	t.GOOS, t.GOARCH, t.Compiler, t.CgoEnabled = f[0], f[1], f[2], f[3] == "true"
	t.BuildTags, t.ToolTags, t.ReleaseTags = list(f[4]), list(f[5]), list(f[6])
	return nil
}

// run returns what the go command prints. If it fails, the error is what it
// said.
func (t *toolchain) run(args ...string) ([]byte, error) {
	cmd := exec.CommandContext(t.ctx, "go", args...)
	cmd.Dir, cmd.Env = t.dir, t.environ
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	switch said := strings.TrimSpace(stderr.String()); {
	case err == nil:
		return out, nil
	case t.ctx.Err() != nil:
		return nil, t.ctx.Err()
	case said != "":
		return nil, errors.New(said)
	}
	return nil, fmt.Errorf("go %s: %w", args[0], err)
}

// allTags returns the tags to build with, and the optional one.
func (t *toolchain) allTags() []string {
	if t.optionalTag == "" {
		return t.tags
	}
	return append(slices.Clip(t.tags), t.optionalTag)
}

// tagSets returns the tags under which to list patterns. A wildcard passes over
// a package that has no file under the tags, so it is listed both ways.
func (t *toolchain) tagSets(patterns []string) [][]string {
	wild := slices.ContainsFunc(patterns, func(pattern string) bool { return strings.Contains(pattern, "...") })
	if wild && t.optionalTag != "" {
		return [][]string{t.allTags(), t.tags}
	}
	return [][]string{t.allTags()}
}

func tagsFlag(tags []string) string { return "-tags=" + strings.Join(tags, ",") }

// needsPackages reports whether only go/packages can tell where packages are: a
// driver stands in for the go command, or there is no module.
func (t *toolchain) needsPackages() bool {
	driver := ""
	for _, setting := range t.environ {
		if value, ok := strings.CutPrefix(setting, "GOPACKAGESDRIVER="); ok {
			driver = value
		}
	}
	return driver != "" && driver != "off" || t.Env.GOMOD == "" && t.Env.GOWORK == ""
}

// abs resolves a path as the go command would.
func (t *toolchain) abs(path string) string { return resolve(t.dir, path) }

// checkGoVersion refuses a go.mod or go.work file that asks for a language
// which this program's go/types does not know. Other faults of the file are
// the go command's to report.
func checkGoVersion(file string) error {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil
	}
	mod, err := modfile.ParseLax(file, data, nil)
	if err != nil || mod.Go == nil {
		return nil
	}
	built, _, _ := strings.Cut(runtime.Version(), " ")
	needs := version.Lang("go" + mod.Go.Version)
	if !version.IsValid(built) || version.Compare(needs, version.Lang(built)) <= 0 {
		return nil
	}
	return diag.Problems{{
		Pos: diag.Pos{File: file, Line: mod.Go.Syntax.Start.Line},
		Text: fmt.Sprintf("this module needs %s, but depgen was built with %s: rebuild it with %[1]s or later (go install), "+
			"or run it as \"go tool depgen\"", needs, built),
	}}
}
