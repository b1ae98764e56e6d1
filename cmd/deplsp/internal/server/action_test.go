package server

import (
	"go/format"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.lsp.dev/protocol"
)

func TestAddingTheMissingField(t *testing.T) {
	s := shop(t)
	s.edit("store/store.go", `import "context"`, `import ("context"; "log/slog"; "example.com/shop/clock")`)
	s.edit("store/store.go", "func Migrate(ctx context.Context, db *DB", "func Migrate(ctx context.Context, db *DB, c *clock.Clock")
	s.fix(s.at("app.go", "‸Migrate struct"), "Add Clock *clock.Clock")
	require.Contains(t, s.text("app.go"), "\n\n\t\"example.com/shop/clock\"\n\t\"example.com/shop/mail\"\n")

	// Nothing is known to build it.
	s.edit("store/store.go", "c *clock.Clock", "c *clock.Clock, level slog.Level")
	s.fix(s.at("app.go", "‸Migrate struct"), "Add Level slog.Level `dep:\"input\"`")
	require.Contains(t, s.text("app.go"), "\t\"fmt\"\n\t\"log/slog\"\n\n")
	s.edit("app.go", `Config{Name: "shop"})`, `Config{Name: "shop"}, 0)`)
	require.Equal(t, "user of shop", s.run("."))
}

func TestAddingAFieldWhoseNamesAreTaken(t *testing.T) {
	s := shop(t)
	s.onDisk(map[string]string{"audit/store/store.go": "package store\n\ntype DB struct{}\n\nfunc Connect() *DB { return nil }\n"})
	s.edit("mail/mail.go", "import ", "import audit \"example.com/shop/audit/store\"\nimport ")
	s.edit("mail/mail.go", "deps SenderDeps", "deps SenderDeps, db *audit.DB")
	s.fix(s.at("mail/mail.go", "‸Sender *Sender"), "Add StoreDB *auditstore.DB `dep:\"new=auditstore.Connect\"`")
	require.Equal(t, "user of shop", s.run("."))
}

func TestAddingAFieldThatTheUsersFunctionBuilds(t *testing.T) {
	s := shop(t)
	s.edit("app.go", `"fmt"`, `"fmt"; "log/slog"`)
	s.edit("app.go", "func newTracer()", "func newLogger() *slog.Logger { return nil }\n\nfunc newTracer(*slog.Logger, []fmt.Stringer)")
	at := s.at("app.go", "‸Trace   advice")
	s.fix(at, "Add Logger *slog.Logger `dep:\"new=newLogger\"`")
	s.fix(at, "Add Stringers []fmt.Stringer `dep:\"all\"`")
	require.Equal(t, "user of shop", s.run("."))
}

func TestQuickFixes(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, shopFiles(t))
	s := start(t, dir, protocol.ClientCapabilities{})
	for _, c := range []struct{ file, old, wrong, title string }{
		{"app.go", "store.Open,", "store.Opn‸,", "Change Opn to Open"},
		{"app.go", "advise=Trace", "advice=‸Trace", "Change advice to advise"},
		{"app.go", "run=Serve", "run=‸Serv", "Change run=Serv to run=Serve"},
		{"app.go", "use=providers", "use=‸provider", "Change provider to providers"},
		{"app.go", "Serve,stop,", "Serve,‸close=Stop,", "Change close=Stop to stop"},
		{"app.go", "//dep:env", "// dep:‸env", "Change // dep:env to //dep:env"},
		{"app.go", "use=providers", "ues=‸providers", "Change ues to use"},
		{"mail/mail.go", "name=DB", "name=‸Db", "Change Db to DB"},
		{"tool/wire.go", `"Server"`, `"Srever‸"`, "Change Srever to Server"},
		{"tool/wire.go", "\t\tweb.NewServer,\n", "\t\tweb.NewServer,\n\t\twire.Value(1)‸, // one\n", "Remove wire.Value(1)"},
		{"tool/wire.go", "store.Open,", "wire.Value(1)‸, store.Open,", "Remove wire.Value(1)"},
	} {
		sound := s.text(c.file)
		s.fix(s.edit(c.file, c.old, c.wrong), c.title)
		require.Equal(t, sound, s.text(c.file))
		require.Empty(t, s.diagnostics())
	}
}

func TestAddingToAnInjector(t *testing.T) {
	s := shop(t)
	s.edit("tool/wire.go", "\t\twire.Bind(new(web.Finder), new(*store.Users)),\n", "")
	s.fix(s.at("tool/wire.go", "func ‸newTool"), "Add wire.Bind(new(web.Finder), new(*store.Users))")
	s.edit("tool/main.go", "\tnote ", "\tClock *clock.Clock\n\tnote ")
	s.edit("tool/main.go", `"fmt"`, `"fmt"; "example.com/shop/clock"`)
	s.edit("tool/wire.go", `"Server"`, `"*"`)
	s.edit("tool/wire.go", "name string", "clock string")
	s.fix(s.at("tool/wire.go", "func ‸newTool"), "Add shopclock.New")
	formatted, err := format.Source([]byte(s.text("tool/wire.go")))
	require.NoError(t, err)
	require.Equal(t, string(formatted), s.text("tool/wire.go"))
	require.Equal(t, "user of tool <nil>", s.run("tool"))
}

func TestWarningsAreMendedOrAccepted(t *testing.T) {
	s := shop(t)
	s.edit("store/store.go", "type Users", "func (*Users) Stop() {}\n\ntype Users")
	at := s.at("app.go", "‸Users   *store")
	actions, titles := s.actions(at, protocol.CodeActionKindQuickFix)
	require.Equal(t, []string{"Add the tag close=Stop", "Accept it as it is, with //dep:ok"}, titles)
	s.apply(*actions[1].Edit)
	require.Empty(t, s.diagnostics())

	s.edit("app.go", " //dep:ok", "")
	s.fix(at, "Add the tag close=Stop")
	require.Contains(t, s.text("app.go"), `dep:"advise=Trace,close=Stop"`)
	require.Empty(t, s.diagnostics())
}

// rename does to some files what gopls would: it changes a name, but not in tags, strings or comments.
func (s *session) rename(old, new string, files ...string) {
	name := regexp.MustCompile("`.*`|\".*\"|//.*|" + old)
	for _, file := range files {
		s.splice(file, 0, len(s.text(file)), name.ReplaceAllStringFunc(s.text(file), func(text string) string {
			if strings.ContainsAny(text[:1], "`\"/") {
				return text
			}
			return new
		}))
		s.settle()
	}
}

func TestOneFixFollowsARename(t *testing.T) {
	s := shop(t)
	for _, c := range []struct{ old, new, files, file, at, title, want string }{
		{`\bOpen\b`, "Connect", "store/store.go tool/wire.go", "app.go", "new=store.‸Open,", "Rename Open to Connect in the wiring", "new=store.Connect,"},
		{`\bServe\b`, "Listen", "web/web.go", "web/web.go", "‸Listen", "Rename Serve to Listen in the wiring", "run=Listen,"},
		{`\bStop\b`, "Halt", "web/web.go", "app.go", "‸stop", "Rename Stop to Halt in the wiring", ",stop=Halt,"},
		{`\tDB\b`, "\tPrimary", "app.go", "app.go", "‸Primary", "Rename DB to Primary in the wiring (2 places)", "\tPrimary"},
		{`\tConfig\b`, "\tSettings", "app.go", "app.go", "with=‸", "Rename Config to Settings in the wiring (2 places)", "if=!Settings.Log.Off"},
		{`\bOff\b`, "Silent", "app.go", "app.go", "if=‸", "Rename Off to Silent in the wiring", "if=!Settings.Log.Silent"},
		{`\bproviders\b`, "basics", "app.go", "app.go", "use=‸", "Rename providers to basics in the wiring", "use=basics"},
		{`\bNewUsers\b`, "UsersIn", "store/store.go tool/wire.go", "app.go", "‸Users   *", "Rename NewUsers to UsersIn in the wiring", `Trace,new=store.UsersIn"`},
	} {
		s.rename(c.old, c.new, strings.Fields(c.files)...)
		require.NotEmpty(t, s.diagnostics(), c.title)
		s.fix(s.at(c.file, c.at), c.title)
		require.Empty(t, s.diagnostics(), c.title)
		require.Contains(t, s.text("app.go"), c.want)
	}
	require.Equal(t, "user of shop", s.run("."))

	s.edit("tool/main.go", "\tServer *", "\tWeb *")
	s.edit("tool/main.go", "tool.Server", "tool.Web")
	s.fix(s.at("tool/wire.go", `"‸Server"`), "Rename Server to Web in the wiring")
	require.Equal(t, "user of tool <nil>", s.run("tool"))
}

func TestRenamesAreFollowedThroughOtherEdits(t *testing.T) {
	s := shop(t)
	s.edit("store/store.go", "func OpenReplica(", "func OpenReplica")
	require.Contains(t, s.diagnostics()[0], "syntax error")
	s.edit("store/store.go", "func OpenReplica", "func Other() {}\n\nfunc Mirror(")
	s.rename(`\bMirror\b`, "Standby", "store/store.go")
	s.rename(`\bMigrate\b`, "Upgrade", "store/store.go")
	s.edit("store/store.go", "Standby()", "Standby(context.Context)")
	s.fix(s.at("app.go", "‸Replica *"), "Rename OpenReplica to Standby in the wiring")
	s.fix(s.at("app.go", "‸Migrate struct"), "Rename Migrate to Upgrade in the wiring")
	require.Empty(t, s.diagnostics())

	// Another function in its place is no rename.
	_, titles := s.actions(s.edit("store/store.go", "func Standby(context.Context) *DB { return &DB{\"replica\"} }", "func ‸Count() int { return 0 }"), protocol.CodeActionKindQuickFix)
	require.Empty(t, titles)
}

func TestARenamedCloserIsNotLostInSilence(t *testing.T) {
	s := shop(t)
	s.rename(`\bClose\b`, "Release", "store/store.go")
	require.Equal(t, []string{
		"app.go «DB» warning: App.DB: it is no longer closed, since Close is now called Release",
		"app.go «Replica» warning: App.Replica: it is no longer closed, since Close is now called Release",
	}, s.diagnostics())
	s.fix(s.at("store/store.go", "‸Release"), "Rename Close to Release in the wiring (2 places)")
	require.Empty(t, s.diagnostics())
	require.Contains(t, s.hover(s.at("app.go", "‸Replica *")), "Closed by `Release`")
}

func TestARenamedTypeKeepsItsConstructor(t *testing.T) {
	s := shop(t)
	s.rename(`\bOutbox\b`, "Queue", "mail/mail.go")
	s.fix(s.at("mail/mail.go", "‸Queue *Queue"), "Add the tag new=NewOutbox")
	require.Empty(t, s.diagnostics())
}

func (s *session) lenses(name string) (found []string) {
	lenses, err := s.server.CodeLens(s.t.Context(), &protocol.CodeLensParams{TextDocument: s.id(name)})
	require.NoError(s.t, err)
	for _, lens := range lenses {
		found = append(found, s.covered(name, lens.Range)+": "+lens.Command.Title)
	}
	return found
}

func TestNothingIsWrittenUnlessAsked(t *testing.T) {
	s := shop(t)
	s.open("tool/wire.go")
	s.open("web/web.go")
	s.saveAll()
	require.Equal(t, []string{"//dep:env use=providers: Regenerate wiring (out of date)"}, s.lenses("app.go"))
	require.Equal(t, []string{"func newTool(name string) (*Tool, error) {: Regenerate wiring (out of date)"}, s.lenses("tool/wire.go"))
	require.Empty(t, s.lenses("web/web.go"))
	actions, _ := s.actions(s.at("app.go", "‸type App"), protocol.CodeActionKindSource)
	require.NoFileExists(t, s.path("dep_gen.go"))

	command := actions[0].Command
	_, err := s.server.ExecuteCommand(t.Context(), &protocol.ExecuteCommandParams{Command: command.Command, Arguments: command.Arguments})
	require.NoError(t, err)
	require.Equal(t, []string{"//dep:env use=providers: Regenerate wiring"}, s.lenses("app.go"))
	require.Equal(t, []string{"knot: regenerated dep_gen.go, dep_proxy_gen.go"}, s.messages)
	require.Equal(t, "user of shop", s.goRun("."))
	require.NoFileExists(t, s.path("tool/wire_gen.go"))

	generated := s.text("dep_gen.go")
	s.edit("app.go", "after=Migrate", "after=Nope")
	require.ErrorContains(t, s.generate("."), "App has no component called Nope")
	require.Equal(t, generated, s.text("dep_gen.go"))
	require.ErrorContains(t, s.generate("web"), "has no directive and no injector")
}

func TestAFileOfTheUsersIsNeverReplaced(t *testing.T) {
	s := shop(t)
	s.onDisk(map[string]string{"dep_gen.go": "package main\n"})
	s.edit("dep_gen.go", "main\n", "main\n\n// Unsaved.\n")
	require.ErrorContains(t, s.generate("."), "will not replace this file")
	require.Empty(t, s.edits)
}

func TestAGeneratedFileThatIsOpenIsRegeneratedInItsBuffer(t *testing.T) {
	s := shop(t)
	require.NoError(t, s.generate("."))
	saved := s.text("dep_gen.go")
	s.rename(`\bOpenReplica\b`, "Standby", "store/store.go", "dep_gen.go")
	s.fix(s.at("app.go", "‸Replica *"), "Rename OpenReplica to Standby in the wiring")
	require.NoError(t, s.generate("."))
	onDisk, err := os.ReadFile(s.path("dep_gen.go"))
	require.NoError(t, err)
	require.Equal(t, saved, string(onDisk))

	s.apply(s.edits[0])
	require.NotContains(t, s.text("dep_gen.go"), "OpenReplica")
	s.saveAll()
	require.Equal(t, "user of shop", s.goRun("."))

	require.NoError(t, s.generate("."))
	require.Len(t, s.edits, 1, "it is up to date")
	s.edit("app.go", ",after=Migrate", "")
	require.NoError(t, s.generate("."))
	require.Len(t, s.edits, 2, "it is saved, and still open")
}

func TestAnInjectorKeepsItsCommandAndItsFlags(t *testing.T) {
	s := shop(t)
	const line = `//go:generate go run github.com/knot/knot/cmd/depgen gen -tags "pro" -output_file_prefix "my_"`
	s.onDisk(map[string]string{"tool/my_wire_gen.go": "// Code generated by depgen. DO NOT EDIT.\n\n" + line + "\n//go:build !wireinject\n\npackage main\n"})
	require.Equal(t, "user of tool <nil>", s.run("tool"))
	require.Contains(t, s.text("tool/my_wire_gen.go"), line+"\n")
	require.NoFileExists(t, s.path("tool/wire_gen.go"))
}
