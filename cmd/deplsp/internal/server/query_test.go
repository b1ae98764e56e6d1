package server

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.lsp.dev/protocol"
)

func (s *session) hover(at protocol.TextDocumentPositionParams) string {
	hover, err := s.server.Hover(s.t.Context(), &protocol.HoverParams{TextDocumentPositionParams: at})
	require.NoError(s.t, err)
	if hover == nil {
		return ""
	}
	return hover.Contents.(*protocol.MarkupContent).Value
}

// definitions returns each as its file and its text.
func (s *session) definitions(at protocol.TextDocumentPositionParams) (found []string) {
	result, err := s.server.Definition(s.t.Context(), &protocol.DefinitionParams{TextDocumentPositionParams: at})
	require.NoError(s.t, err)
	locations, _ := result.(protocol.LocationSlice) // an empty list is decoded as one of links
	for _, l := range locations {
		found = append(found, s.name(l.URI)+" "+s.covered(s.name(l.URI), l.Range))
	}
	return found
}

func (s *session) completions(at protocol.TextDocumentPositionParams) []protocol.CompletionItem {
	result, err := s.server.Completion(s.t.Context(), &protocol.CompletionParams{TextDocumentPositionParams: at})
	require.NoError(s.t, err)
	return result.(*protocol.CompletionList).Items
}

// complete returns the labels that are proposed with typed in place of old, and then puts that back.
func (s *session) complete(name, old, typed string) (labels []string) {
	s.t.Helper()
	before := s.text(name)
	for _, item := range s.completions(s.edit(name, old, typed)) {
		labels = append(labels, item.Label)
	}
	s.splice(name, 0, len(s.text(name)), before)
	return labels
}

func TestHover(t *testing.T) {
	s := shop(t)
	const users = "`App.Users`: `*store.Users`\n\n- Built by `store.NewUsers`\n- Gets `DB`\n- Needed by `Server`\n- Advised by `Trace`\n- Not closed"
	require.Equal(t, users, s.hover(s.at("app.go", "Us‸ers   *store")))
	require.Equal(t, "`App.Server`: `*web.Server`\n\n- Built by `web.NewServer`\n- Gets `Users`\n- Comes after `Migrate`\n"+
		"- No other component needs it\n- Runs `Serve`\n- Stopped by `Stop`\n- Not closed", s.hover(s.at("app.go", "‸Server  *web")))
	require.Equal(t, "`*store.Users` in `newTool`\n\n- Built by `store.NewUsers`\n- Gets `*store.DB`\n- Needed by `*web.Server`\n- Not closed",
		s.hover(s.at("tool/wire.go", "store.New‸Users")))

	for _, c := range []struct{ file, at, want string }{
		{"app.go", "D‸B      *store", "- Needed by `Users`, `Migrate`, `Outbox`, `Sender`\n- Closed by `Close`"},
		{"app.go", "Replic‸a *store", "- Exists only if `!Config.Log.Off`"},
		{"app.go", "Trac‸e   advice", "- Advises `Users`"},
		{"app.go", "Confi‸g  Config", "- Passed in by the caller"},
		{"app.go", "def‸ault", "`default`\n\nIt is chosen where several components fit."},
		{"app.go", "new=store.Op‸en,", "is its constructor.\n\n`func store.Open(name string) (*store.DB, error)`"},
		{"app.go", "after=Mig‸rate", "- Comes before `Server`"},
		{"app.go", "//dep:e‸nv", "This struct is an environment"},
		{"app.go", "u‸se=", "Takes constructors from"},
		{"mail/mail.go", "Out‸box *Outbox", "`App.Outbox`"},
		{"store/store.go", "func NewUs‸ers", users},
		{"store/store.go", "NewUsers(d‸b", "Gets `App.DB`"},
		{"tool/wire.go", "func new‸Tool", "- Returned by `newTool`"},
		{"app.go", "Mig‸rate struct", "- Calls `store.Migrate`"},
		{"tool/main.go", "Ser‸ver *web", "Gets `*web.Server` in `newTool`"},
	} {
		assert.Contains(t, s.hover(s.at(c.file, c.at)), c.want, c.at)
	}
	require.Empty(t, s.hover(s.at("app.go", "func ma‸in")))
	require.Empty(t, s.hover(s.at("app.go", "*store.D‸B")))

	s.edit("web/web.go", "users Finder)", "users Finder, n int)")
	require.Equal(t, users, s.hover(s.at("app.go", "Us‸ers   *store")), "a mistake elsewhere")
}

func TestDefinition(t *testing.T) {
	s := shop(t)
	s.edit("app.go", "func main", "//dep:fake web.Finder\n\nfunc main")
	s.edit("web/web.go", "Serve(ctx context.Context)", "Serve(ctx context.Context, again Finder)")
	for _, c := range []struct{ file, at, want string }{
		{"app.go", "new=store.‸Open,", "store/store.go Open"},
		{"app.go", "invoke=store.Migrate‸", "store/store.go Migrate"},
		{"app.go", "with=Con‸fig.Name", "app.go Config"},
		{"app.go", "with=Config.Na‸me", "app.go Name"},
		{"app.go", "Config.L‸og.Off", "app.go Log"},
		{"app.go", "Config.Log.O‸ff", "app.go Off"},
		{"app.go", "advise=T‸race", "app.go Trace"},
		{"app.go", "after=M‸igrate", "app.go Migrate"},
		{"app.go", "run=S‸erve", "web/web.go Serve"},
		{"app.go", ",st‸op,", "web/web.go Stop"},
		{"app.go", "use=pro‸viders", "app.go providers"},
		{"app.go", "fake web.Fin‸der", "web/web.go Finder"},
		{"mail/mail.go", "with=D‸B", "app.go DB"},
		{"mail/mail.go", "name=D‸B", "app.go DB"},
		{"mail/mail.go", "L‸og *store", "app.go DB"},
		{"mail/mail.go", "NewOutbox(*store.‸DB", "app.go DB"},
		{"store/store.go", "Context, d‸b *DB", "app.go DB"},
		{"store/store.go", "Open(na‸me", "app.go Name, tool/wire.go name"},
		{"web/web.go", "NewServer(us‸ers", "app.go Users, store/store.go NewUsers"},
		{"web/web.go", "ag‸ain", "app.go Users"},
		{"web/web.go", "NewServer(users Fin‸der", ""}, // gopls's to answer
		{"tool/wire.go", `"Ser‸ver"`, "tool/main.go Server"},
		{"app.go", "ne‸w=store", ""},
	} {
		assert.Equal(t, c.want, strings.Join(s.definitions(s.at(c.file, c.at)), ", "), c.at)
	}
}

func TestCompletion(t *testing.T) {
	s := shop(t)
	const server = "run=Serve,stop,after=Migrate\"`"
	for _, c := range []struct{ file, old, typed, want string }{
		{"app.go", "input,fields", "input,‸", "fields default advise= global local start run stop"},
		{"app.go", "store.Open,", "‸,", "store.Open store.OpenReplica"},
		{"app.go", "store.Open,", "store.Op‸en,", "store.Open store.OpenReplica"},
		{"app.go", "store.Migrate", "‸", "store.Migrate"},
		{"app.go", "\tmail.Module", "\t_ struct{} `dep:\"invoke=‸\"`", "store.Migrate"},
		{"app.go", "advise=Trace", "after=‸", "DB Replica Trace Migrate Outbox Sender"},
		{"app.go", "with=Config.Name", "with=‸", "Config.Name"},
		{"app.go", "advise=Trace", "advise=‸", "Trace"},
		{"app.go", "after=Migrate", "after=Migrate,after=‸", "DB Replica Trace Users Outbox Sender"},
		{"app.go", "!Config.Log.Off", "!Con‸", "Config.Jobs Config.Log.Off Config.Debug"},
		{"app.go", "run=Serve", "run=‸", "Serve Drain Stop"},
		{"app.go", ",stop,", ",stop=‸,", "Stop Serve"},
		{"app.go", "default", "close=‸", "Close -"},
		{"app.go", "\tmail.Module", "\tFinder web.Finder `dep:\"from=‸\"`", "Users"},
		{"app.go", "\tmail.Module", "\tFinder web.Finder `dep:\"new=‸\"`", "store.NewUsers memory.NewUsers"},
		{"app.go", "\tmail.Module", "\tAll []*store.DB `dep:\"all,with=‸\"`", "DB Replica"},
		{"app.go", "\tmail.Module", "\tmail.Module `dep:\"if=‸\"`", "Config.Jobs Config.Log.Off Config.Debug"},
		{"mail/mail.go", "with=DB", "with=‸", "DB Replica"},
		{"mail/mail.go", "name=DB", "‸", "name= optional -"},
		{"mail/mail.go", "name=DB", "name=‸", "DB Replica"},

		// Nothing closes the quotes.
		{"app.go", server, "run=‸", "Serve Drain Stop"},
		{"app.go", server, "run=S‸\"", "Serve Drain Stop"},
		{"tool/wire.go", `"Server"`, `"Se‸`, "Server"},

		{"app.go", "env use=providers", "‸", "env fake module ok proxy"},
		{"app.go", "use=providers", "‸", "explicit name= use="},
		{"app.go", "use=providers", "use=providers, ‸", "providers newTracer mail.NewOutbox mail.NewSender store.Open store.OpenReplica store.NewUsers web.NewServer"},
		{"app.go", "func main", "//dep:fake ‸\n\nfunc main", "name= with= web.Finder"},
		{"web/web.go", "type Finder", "//dep:fake with=‸\ntype Finder", "calls zero"},

		// No directive leads to this struct.
		{"store/store.go", "type Users", "type Test struct {\n\tDB *DB `dep:\"new=‸\n}\n\ntype Users", "Open OpenReplica"},

		{"app.go", `"shop"`, `"sh‸op"`, ""},
		{"app.go", "fmt.Println", "fmt.‸", ""},
		{"app.go", `dep:"input,fields"`, `dep:"input" json:"‸"`, ""},
	} {
		assert.Equal(t, c.want, strings.Join(s.complete(c.file, c.old, c.typed), " "), c.typed)
	}
	require.Empty(t, s.diagnostics())
}

func TestACompletionIsRightOnceTaken(t *testing.T) {
	s := shop(t)
	s.edit("app.go", "\tUsers   *store.Users `dep:\"advise=Trace\"`", "\tUsers web.Finder `dep:\"new=\"`")
	for _, item := range s.completions(s.edit("app.go", `"new="`, `"new=memory.N‸"`)) {
		if edit := item.TextEdit.(*protocol.TextEdit); item.Label == "memory.NewUsers" {
			s.edit("app.go", "new="+s.covered("app.go", edit.Range), "new="+edit.NewText)
		}
	}
	require.Contains(t, s.text("app.go"), `dep:"new=example.com/shop/memory.NewUsers"`)
	require.Empty(t, s.run("."))
}
