package server

import (
	"go/build"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.lsp.dev/protocol"
)

func TestDiagnosticsAreOnTheExactText(t *testing.T) {
	s := shop(t)
	for _, c := range []struct{ file, old, new, want string }{
		{"app.go", "new=store.Open,", "new=store.Opn,", "app.go «new=store.Opn» App.DB: new=store.Opn: package store does not declare Opn"},
		{"app.go", "with=Config.Name", "with = Config.Nam", "app.go «with = Config.Nam» App.DB: with=Config.Nam: App has no component called Config.Nam"},
		{"app.go", "run=Serve,stop", "run=Serve,stap", `app.go «stap» App.Server: unknown tag "stap"`},
		{"app.go", "run=Serve,stop", "run,stop", "app.go «run» App.Server: run=Run: *web.Server has no method Run"},
		{"app.go", "after=Migrate", "after=Migrate,after=Nope", "app.go «after=Nope» App.Server: after=Nope: App has no component called Nope"},
		{"app.go", "advise=Trace", "advise=Trace,lazy", "app.go «lazy» App.Users: tag lazy needs a callable type, and *store.Users is not"},
		{"app.go", "Log.Off", "Log.Of", "app.go «if=!Config.Log.Of» App.Replica: if=!Config.Log.Of: struct{Off bool} has no field or exported method Of"},
		{"app.go", "use=providers", "use=providers,more", "app.go «more» //dep:env use=more: package main does not declare more"},
		{"app.go", "*web.Server ", "*web.Servr ", "app.go «Servr» undefined: web.Servr"},
		{"app.go", "run=Serve,stop", "run=Serve,close=Stop", "app.go «close=Stop» warning: App.Server: close=Stop is called only once Serve has returned, " +
			"which may wait for that very call until the deadline"},
		{"mail/mail.go", "with=DB", "with=D", "mail/mail.go «with=D» App.Outbox: with=D: App has no component called D"},
		{"mail/mail.go", "(*store.DB)", "(*store.DB, Module)", "mail/mail.go «Outbox *Outbox `dep:\"with=DB\"`» App.Outbox: nothing provides mail.Module"},
		{"mail/mail.go", "name=DB", "name=DB,maybe", `mail/mail.go «maybe» App.Sender: unknown tag "maybe"`},
		{"app.go", "use=providers", "use=providers strict", `app.go «strict» //dep:env: unknown argument "strict"`},
		{"tool/wire.go", "\t\tstore.NewUsers,\n", "\t\t// none\n", "tool/wire.go «newTool» newTool: nothing provides *store.Users"},
		{"tool/wire.go", `"Server"`, `"Servr"`, `tool/wire.go «"Servr"» wire.Struct: main.Tool has no field "Servr"`},
	} {
		s.edit(c.file, c.old, c.new)
		assert.Equal(t, []string{c.want}, s.diagnostics())
		s.edit(c.file, c.new, c.old)
		require.Empty(t, s.diagnostics())
	}
}

func TestAnEditReachesFilesThatAreNotOpen(t *testing.T) {
	s := shop(t)
	s.open("web/web.go")
	s.close("app.go")
	s.edit("web/web.go", "users Finder)", "users Finder, mux *http.ServeMux)")
	require.Equal(t, []string{
		"app.go «Server *web.Server `dep:\"run=Serve,stop,after=Migrate\"`» App.Server: nothing provides *http.ServeMux",
		"tool/wire.go «newTool» newTool: nothing provides *http.ServeMux",
	}, s.diagnostics())

	d := s.raw()["app.go"][0]
	require.Equal(t, "App.Server: nothing provides *http.ServeMux\nwanted by parameter 2 of web.NewServer ("+filepath.FromSlash("web/web.go")+":15:6)\n"+
		"fix: add a field of type *http.ServeMux", message(d))
	related := d.RelatedInformation[0].Location
	require.Equal(t, "NewServer", s.covered(s.name(related.URI), related.Range))

	s.open("store/store.go")
	s.close("web/web.go") // without saving
	require.Empty(t, s.diagnostics())
}

func TestChangesOnDisk(t *testing.T) {
	s := shop(t)
	store := s.text("store/store.go")
	s.onDisk(map[string]string{"store/store.go": strings.Replace(store, "func Migrate", "func Upgrade", 1)})
	require.Equal(t, []string{"app.go «invoke=store.Migrate» App.Migrate: invoke=store.Migrate: package store does not declare Migrate"}, s.diagnostics())

	s.onDisk(map[string]string{"store/more.go": "package store\n\nfunc Migrate() {}\n"})
	require.Empty(t, s.diagnostics())

	s.onDisk(map[string]string{"job/job.go": "package job\n\n//dep:env\ntype Job struct{ N int }\n"})
	require.Equal(t, []string{"job/job.go «N int» Job.N: nothing provides int"}, s.diagnostics())
	require.NoError(t, os.RemoveAll(s.path("job")))
	s.onDisk(nil)
	require.Empty(t, s.diagnostics())
}

func TestAPackageThatIsNotSavedYet(t *testing.T) {
	s := shop(t)
	s.edit("app.go", "store.Migrate", "example.com/shop/schema.Migrate")
	require.Len(t, s.diagnostics(), 1)
	s.openAs("schema/schema.go", "")
	require.Len(t, s.diagnostics(), 1)
	s.splice("schema/schema.go", 0, 0, "package schema\n\nfunc Migrate() {}\n")
	require.Empty(t, s.diagnostics())
}

func TestGoModIsFollowed(t *testing.T) {
	s := shop(t)
	mod := s.text("go.mod")
	s.onDisk(map[string]string{"go.mod": mod + "nonsense\n"})
	all := s.diagnostics()
	require.Len(t, all, 1)
	require.Contains(t, all[0], "app.go «//dep:env use=providers» go: errors parsing go.mod")

	s.onDisk(map[string]string{"go.mod": mod})
	require.Empty(t, s.diagnostics())

	// The library that was read a moment ago is another one now.
	s.onDisk(map[string]string{
		"go.mod":          mod + "replace github.com/google/wire => ./fork\n",
		"fork/go.mod":     "module github.com/google/wire\n",
		"fork/nothing.go": "package wire\n",
	})
	require.Contains(t, s.diagnostics(), "tool/wire.go «Build» undefined: wire.Build")
}

func TestCRLFAndWideCharacters(t *testing.T) {
	dir, files := t.TempDir(), shopFiles(t)
	for name, text := range files {
		if strings.HasSuffix(name, ".go") {
			files[name] = strings.ReplaceAll(text, "\n", "\r\n")
		}
	}
	files["store/store.go"] = strings.Replace(files["store/store.go"], "func Open(", "/* 🪢é */ func Open(", 1)
	write(t, dir, files)
	s := start(t, dir, capable)
	s.edit("app.go", "*store.DB `dep:\"new=store.Open,", "/* 🪢é */ *store.DB `a:\"𝒜\" dep:\"new=store.Opn,")
	require.Equal(t, []string{"app.go «new=store.Opn» App.DB: new=store.Opn: package store does not declare Opn"}, s.diagnostics())

	s.fix(s.at("app.go", "store.O‸pn"), "Change Opn to Open")
	require.Equal(t, []string{"store/store.go Open"}, s.definitions(s.at("app.go", "store.Open‸,")))
	require.Contains(t, s.complete("app.go", "store.Open,", "store.Op‸,"), "store.OpenReplica")

	s.edit("web/web.go", "users Finder)", "users Finder, mux *http.ServeMux)")
	s.fix(s.at("app.go", "‸Server  *web"), "Add ServeMux *http.ServeMux")
	require.Equal(t, strings.Count(s.text("app.go"), "\n"), strings.Count(s.text("app.go"), "\r\n"))
	s.edit("tool/wire.go", "wire.Build(", "wire.Build(wire.Value((*http.ServeMux)(nil)),")
	s.edit("tool/wire.go", "import (", "import (\"net/http\"")
	require.Equal(t, "user of shop", s.run("."))
}

func TestGoWork(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("GOFLAGS", "")
	write(t, filepath.Join(dir, "app"), module(t, "example.com/app"))
	write(t, dir, map[string]string{
		"go.work":        "go 1.26.0\n\nuse (\n\t./app\n\t./lib\n)\n",
		"app/app.go":     "package app\n\nimport \"example.com/lib\"\n\n//dep:env\ntype App struct{ Thing *lib.Thing }\n",
		"lib/go.mod":     "module example.com/lib\n\ngo 1.26.0\n",
		"lib/lib.go":     "package lib\n\ntype Thing struct{}\n\nfunc New() *Thing { return nil }\n",
		"stray/go.mod":   "module example.com/stray\n\ngo 1.26.0\n",
		"stray/stray.go": "package stray\n\n//dep:env\ntype App struct{}\n",
	})
	s := start(t, filepath.Join(dir, "lib"), capable)
	s.dir = dir
	s.open("stray/stray.go")
	s.edit("lib/lib.go", "New()", "New(n int)")
	all := s.diagnostics()
	require.Len(t, all, 2)
	require.Equal(t, "app/app.go «Thing *lib.Thing» App.Thing: nothing provides int", all[0])
	require.Regexp(t, `^stray/stray.go «//dep:env» .*go\.work`, all[1])

	s.onDisk(map[string]string{"go.work": "go 1.26.0\n\nuse (\n\t./app\n\t./lib\n\t./stray\n)\n"})
	s.edit("lib/lib.go", "n int", "")
	require.Empty(t, s.diagnostics())
}

func TestAReplacedModule(t *testing.T) {
	dir, app := t.TempDir(), module(t, "example.com/app")
	app["go.mod"] += "require example.com/lib v0.0.0\nreplace example.com/lib => ../lib\n"
	app["app.go"] = "package app\n\nimport \"example.com/lib\"\n\n//dep:env\ntype App struct{ Thing *lib.Thing }\n"
	write(t, filepath.Join(dir, "app"), app)
	const lib = "package lib\n\ntype Thing struct{}\n\nfunc New() *Thing { return nil }\n"
	write(t, dir, map[string]string{"lib/go.mod": "module example.com/lib\n", "lib/lib.go": lib})
	s := start(t, dir, capable)
	s.open("app/app.go")
	require.Empty(t, s.diagnostics())
	s.onDisk(map[string]string{"lib/lib.go": strings.Replace(lib, "New()", "New(n int)", 1)})
	require.Len(t, s.diagnostics(), 1)
	s.edit("lib/lib.go", "n int", "")
	require.Empty(t, s.diagnostics())
}

func TestFilesOutsideAnyModule(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, map[string]string{"plain.go": "package p\n", "app.go": "package p\n\n//dep:env\ntype App struct{ N int `dep:\"input\"` }\n"})
	s := start(t, dir, protocol.ClientCapabilities{})
	s.open("plain.go")
	s.open(filepath.Join(build.Default.GOROOT, "src", "net", "http", "server.go"))
	require.Empty(t, s.diagnostics())

	s.open("app.go")
	all := s.diagnostics()
	require.Len(t, all, 1)
	require.Regexp(t, `^app.go «//dep:env» .*go\.mod`, all[0])
	require.Contains(t, s.hover(s.at("app.go", "inp‸ut")), "The caller passes it in")
	require.Contains(t, s.complete("app.go", "input", "‸"), "input")

	s.onDisk(module(t, "example.com/p"))
	require.Empty(t, s.diagnostics())
}

func TestOneFolderThatCannotBeReadHidesNoOther(t *testing.T) {
	dir, files := t.TempDir(), shopFiles(t)
	files["other/other.go"] = "//go:build integration\n\npackage other\n\n//dep:env\ntype Other struct{ N int }\n"
	files["app.go"] = strings.Replace(files["app.go"], "advise=Trace", "advise=Trac", 1)
	write(t, dir, files)
	s := start(t, dir, capable)
	s.open("app.go")
	require.Equal(t, []string{"app.go «advise=Trac» App.Users: advise=Trac: App has no component called Trac"}, s.diagnostics())

	tagged := connect(t, dir, "integration")
	tagged.initialize(capable)
	tagged.open("app.go")
	require.Contains(t, tagged.diagnostics(), "other/other.go «N int» Other.N: nothing provides int")
}

func TestARootThatIsALink(t *testing.T) {
	dir, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
	write(t, dir, shopFiles(t))
	require.NoError(t, os.Symlink(dir, link))
	s := start(t, link, capable)
	s.dir = dir
	s.edit("app.go", "advise=Trace", "advise=Trac")
	s.saveAll()
	s.edit("app.go", "advise=Trac", "advise=Trace")
	require.Empty(t, s.diagnostics())
}
