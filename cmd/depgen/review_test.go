package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	udiff "github.com/aymanbagabas/go-udiff"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These tests are about what people do with generated files: they read them,
// review their changes and merge them.

// generateFeatures writes a service that has a package for each feature, and
// returns its generated files. All the packages use the same names. Each has a
// field, a member of a group, and hidden components that a list provides.
func generateFeatures(m *module, features ...string) map[string]string {
	var imports, fields, providers strings.Builder
	for _, name := range features {
		m.write(name+"/"+name+".go", strings.ReplaceAll(`package feature

type Store interface{ Load_feature(id int) error }
type Service struct{}
type SettingsOfTheStore_feature struct{}
type Repo struct{}

func NewSettings() SettingsOfTheStore_feature { return SettingsOfTheStore_feature{} }
func NewRepo(SettingsOfTheStore_feature) (*Repo, func(), error) { return &Repo{}, func() {}, nil }
func (*Repo) Load_feature(int) error { return nil }
func NewService(Store) *Service { return &Service{} }
func (*Service) Path() string { return "/feature" }
func Logged(s *Service) *Service { return s }
`, "feature", name))
		fmt.Fprintf(&imports, "\t%q\n", "example.com/app/"+name)
		fmt.Fprintf(&fields, "\t%s *%s.Service\n", strings.ToUpper(name), name)
		fmt.Fprintf(&providers, "\tenv.Provide(%s.NewSettings, %[1]s.NewRepo),\n\tenv.Decorate(%[1]s.Logged),\n", name)
	}
	m.write("app.go", fmt.Sprintf(`package app

import (
%s	"github.com/knot/knot/env"
)

type Route interface{ Path() string }

//dep:env use=providers
type App struct {
%s	Routes []Route "dep:\"all\""
	ByName map[string]Route "dep:\"all\""
}

var providers = env.Group(
%s)
`, &imports, &fields, &providers))
	return m.generate()
}

// generate runs depgen, and returns the files that it has written by their names.
func (m *module) generate() map[string]string {
	m.run("depgen")
	files := map[string]string{}
	paths, err := filepath.Glob(filepath.Join(m.dir, "dep_*.go"))
	require.NoError(m.t, err)
	for _, path := range paths {
		content, err := os.ReadFile(path)
		require.NoError(m.t, err)
		files[filepath.Base(path)] = string(content)
	}
	return files
}

func TestBranchesMerge(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	base := generateFeatures(m, "auth", "cart", "feed", "mail", "shop", "user")
	ours := generateFeatures(m, "auth", "bills", "cart", "feed", "mail", "shop", "user")
	theirs := generateFeatures(m, "auth", "cart", "feed", "mail", "shop", "tax", "user")
	both := generateFeatures(m, "auth", "bills", "cart", "feed", "mail", "shop", "tax", "user")
	m.run("go", "vet", ".")
	requireMerge(t, base, ours, theirs, both)
}

// requireMerge requires that ours and theirs only add lines to base, and that
// together they give both.
func requireMerge(t *testing.T, base, ours, theirs, both map[string]string) {
	require.Equal(t, []string{"dep_gen.go", "dep_proxy_gen.go"}, slices.Sorted(maps.Keys(base)))
	for name, old := range base {
		a, b := udiff.Lines(old, ours[name]), udiff.Lines(old, theirs[name])
		for _, edit := range slices.Concat(a, b) {
			assert.Empty(t, old[edit.Start:edit.End], "%s: adding a component has changed these lines", name)
		}
		for _, edit := range a {
			// git refuses two insertions at one place, where Merge would order them.
			assert.False(t, slices.ContainsFunc(b, func(other udiff.Edit) bool { return other.Start == edit.Start }), "%s: conflict at %s", name, edit.New)
		}
		edits, ok := udiff.Merge(a, b)
		require.True(t, ok, name)
		merged, err := udiff.Apply(old, edits)
		require.NoError(t, err)
		assert.Equal(t, both[name], merged, name)
	}
}

// The user's names for packages are kept, and proxies stand where their fields do.
func TestAddingANamesakeChangesNoLine(t *testing.T) {
	t.Parallel()
	m := newModule(t)
	for _, dir := range []string{"a", "b", "c", "d"} {
		m.write(dir+"/store/store.go", `package store

type Client struct{}
type Store interface{ Load() }

func NewClient() *Client { return nil }
func New(*Client) Store { return nil }
`)
	}
	generate := func(dirs ...string) map[string]string {
		var imports, fields, providers string
		for _, dir := range dirs {
			name := strings.TrimPrefix(dir+"store", "b")
			imports += fmt.Sprintf("%s %q\n", name, "example.com/app/"+dir+"/store")
			fields += fmt.Sprintf("%s %s.Store\n", strings.ToUpper(dir), name)
			providers += name + ".NewClient,\n"
		}
		m.write("app.go", fmt.Sprintf("package app\nimport (\n%s%q\n)\n//dep:env use=providers\ntype App struct {\n%s}\nvar providers = env.Provide(\n%s)\n",
			imports, "github.com/knot/knot/env", fields, providers))
		return m.generate()
	}
	alone := generate("b")
	assert.Contains(t, alone["dep_gen.go"], "e.B = store.New(h.StoreClient)")
	base := generate("d", "b")
	assert.Contains(t, base["dep_gen.go"], "e.B = store.New(h.StoreClient)")
	requireMerge(t, base, generate("c", "d", "b"), generate("d", "b", "a"), generate("c", "d", "b", "a"))
	m.run("go", "vet", ".")
}

func TestLinesForAComponent(t *testing.T) {
	t.Parallel()
	kinds := []struct{ tag, params, results, listed string }{
		{},
		{params: "context.Context, ", results: ", error"},
		{results: ", func(), error", listed: "listed"},
		{results: ", func() error", listed: "hidden"},
		{tag: "start=Work,run=Work,stop=Work,close=Work"},
	}
	m := newModule(t)
	lines := func(components int) int {
		var parts, fields, providers strings.Builder
		for i := range components {
			kind := kinds[i%len(kinds)]
			fmt.Fprintf(&parts, "type C%d struct{}\nfunc (*C%[1]d) Work() error { return nil }\n", i+1)
			fmt.Fprintf(&parts, "func NewC%d(%s*C%d) (*C%[1]d%[4]s) { panic(0) }\n", i+1, kind.params, i, kind.results)
			if kind.listed != "" {
				fmt.Fprintf(&providers, "NewC%d,\n", i+1)
			}
			if kind.listed != "hidden" {
				fmt.Fprintf(&fields, "C%d *C%[1]d `dep:%q`\n", i+1, kind.tag)
			}
		}
		m.write("app.go", fmt.Sprintf("package app\nimport (\"context\"; \"github.com/knot/knot/env\")\n"+
			"type C0 struct{}\n%s\n//dep:env use=providers\ntype App struct {\nC0 *C0 `dep:\"input\"`\n%s}\nvar providers = env.Provide(\n%s)\n", &parts, &fields, &providers))
		m.run("depgen")
		content, err := os.ReadFile(filepath.Join(m.dir, "dep_gen.go"))
		require.NoError(t, err)
		return strings.Count(string(content), "\n")
	}
	small, large := lines(len(kinds)), lines(11*len(kinds))
	m.run("go", "vet", ".")
	// Four each, and one more for the two in five that a list names.
	assert.Equal(t, 10*(4*len(kinds)+2), large-small)
}
