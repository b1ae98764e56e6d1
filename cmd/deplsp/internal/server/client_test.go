package server

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf16"

	_ "github.com/google/wire" // the projects import it, so it must be downloaded
	"github.com/stretchr/testify/require"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"
	"go.uber.org/goleak"
	"golang.org/x/tools/txtar"
)

func TestMain(m *testing.M) {
	log.SetOutput(strictLog{})
	goleak.VerifyTestMain(m)
}

// strictLog ends the tests at a panic, which the server would survive.
type strictLog struct{}

func (strictLog) Write(entry []byte) (int, error) {
	if bytes.Contains(entry, []byte("\ngoroutine ")) {
		fmt.Fprintf(os.Stderr, "%s", entry)
		os.Exit(1)
	}
	return len(entry), nil
}

// write puts files into dir, by their slashed names.
func write(t *testing.T, dir string, files map[string]string) {
	for name, text := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	}
}

// module returns the go.mod and the go.sum of one that can use knot and wire.
func module(t *testing.T, path string) map[string]string {
	checkout, err := filepath.Abs("../../../..")
	require.NoError(t, err)
	sums, err := os.ReadFile("../../go.sum")
	require.NoError(t, err)
	const knot = "github.com/knot/knot"
	mod := fmt.Sprintf("module %s\n\ngo 1.26.0\n\nrequire (\n\tgithub.com/google/wire v0.7.0\n\t%s v0.0.0\n)\n\nreplace %[2]s => %q\n", path, knot, checkout)
	return map[string]string{"go.mod": mod, "go.sum": string(sums)}
}

// shopFiles returns those of testdata/shop.txtar, as a module.
func shopFiles(t *testing.T) map[string]string {
	archive, err := txtar.ParseFile("testdata/shop.txtar")
	require.NoError(t, err)
	files := module(t, "example.com/shop")
	for _, f := range archive.Files {
		files[f.Name] = string(f.Data)
	}
	return files
}

// shop starts a session in a new copy of the shop, whose path has a space, with app.go open.
func shop(t *testing.T) *session {
	dir := filepath.Join(t.TempDir(), "my shop (é)")
	write(t, dir, shopFiles(t))
	s := start(t, dir, capable)
	s.open("app.go")
	require.Empty(t, s.diagnostics())
	return s
}

var capable = protocol.ClientCapabilities{
	Workspace: &protocol.WorkspaceClientCapabilities{
		ApplyEdit: new(true), WorkspaceEdit: &protocol.WorkspaceEditClientCapabilities{DocumentChanges: new(true)},
		DidChangeWatchedFiles: &protocol.DidChangeWatchedFilesClientCapabilities{DynamicRegistration: new(true)},
	},
	TextDocument: &protocol.TextDocumentClientCapabilities{
		PublishDiagnostics: &protocol.PublishDiagnosticsClientCapabilities{
			DiagnosticsCapabilities: protocol.DiagnosticsCapabilities{RelatedInformation: new(true)},
		},
	},
}

// A session is an editor that talks to a server. It counts columns by itself.
type session struct {
	t       *testing.T
	dir     string
	conn    jsonrpc2.Conn
	server  protocol.Server
	outcome func() error // of Serve

	buffers  map[string]string // by name
	versions map[string]int32
	last     string // the buffer that was changed last

	inbox
}

// An inbox has what the server has sent.
type inbox struct {
	protocol.UnimplementedClient
	mu        sync.Mutex // guards the fields below
	arrived   *sync.Cond
	published map[uri.URI]*protocol.PublishDiagnosticsParams
	backwards []string // diagnostics that came after those of a later version
	edits     []protocol.WorkspaceEdit
	messages  []string
}

func (in *inbox) PublishDiagnostics(_ context.Context, params *protocol.PublishDiagnosticsParams) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if old := in.published[params.URI]; old != nil {
		before, _ := old.Version.Get()
		if now, ok := params.Version.Get(); ok && now < before {
			in.backwards = append(in.backwards, fmt.Sprint(params.URI, ": ", now, " after ", before))
		}
	}
	in.published[params.URI] = params
	in.arrived.Broadcast()
	return nil
}

func (in *inbox) ApplyEdit(_ context.Context, params *protocol.ApplyWorkspaceEditParams) (*protocol.ApplyWorkspaceEditResult, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.edits = append(in.edits, params.Edit)
	return &protocol.ApplyWorkspaceEditResult{Applied: true}, nil
}

func (in *inbox) ShowMessage(_ context.Context, params *protocol.ShowMessageParams) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.messages = append(in.messages, params.Message)
	return nil
}

func (*inbox) RegisterCapability(context.Context, *protocol.RegistrationParams) error { return nil }

// A codec copies, since what is decoded may point into a buffer that the connection reuses.
type codec struct{}

func (codec) Marshal(v any) ([]byte, error)      { return protocol.Marshal(v) }
func (codec) Unmarshal(data []byte, v any) error { return protocol.Unmarshal(bytes.Clone(data), v) }

// connect starts a server, and says nothing to it.
func connect(t *testing.T, dir, tags string) *session {
	ours, theirs := net.Pipe()
	done := make(chan error, 1)
	go func() { done <- Serve(context.Background(), theirs, tags) }()
	s := &session{t: t, dir: dir, buffers: map[string]string{}, versions: map[string]int32{}}
	s.outcome = sync.OnceValue(func() error { return <-done })
	s.arrived, s.published = sync.NewCond(&s.mu), map[uri.URI]*protocol.PublishDiagnosticsParams{}
	s.conn = jsonrpc2.NewConn(jsonrpc2.NewStream(ours), jsonrpc2.WithCodec(codec{}))
	handle := protocol.ClientHandler(&s.inbox, jsonrpc2.MethodNotFoundHandler)
	s.conn.Go(context.Background(), func(ctx context.Context, req *jsonrpc2.Request) (any, error) { return handle(ctx, req.Clone()) })
	s.server = protocol.ServerDispatcher(s.conn)
	t.Cleanup(func() {
		require.NoError(t, ours.Close())
		<-s.conn.Done()
		_ = s.outcome() // a test that cares has looked
		require.Empty(t, s.backwards)
	})
	return s
}

func start(t *testing.T, dir string, abilities protocol.ClientCapabilities) *session {
	s := connect(t, dir, "")
	s.initialize(abilities)
	return s
}

func (s *session) initialize(abilities protocol.ClientCapabilities) {
	params := &protocol.InitializeParams{Capabilities: abilities}
	params.WorkspaceFolders = protocol.NewNullable([]protocol.WorkspaceFolder{{URI: uri.File(s.dir)}})
	_, err := s.server.Initialize(s.t.Context(), params)
	require.NoError(s.t, err)
	require.NoError(s.t, s.server.Initialized(s.t.Context(), &protocol.InitializedParams{}))
}

func (s *session) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(s.dir, filepath.FromSlash(name))
}

func (s *session) id(name string) protocol.TextDocumentIdentifier {
	return protocol.TextDocumentIdentifier{URI: uri.File(s.path(name))}
}

func (s *session) name(u uri.URI) string {
	name, _ := strings.CutPrefix(u.FsPath(), s.dir+string(filepath.Separator))
	return filepath.ToSlash(name)
}

// text returns the buffer, or else the file.
func (s *session) text(name string) string {
	if text, ok := s.buffers[name]; ok {
		return text
	}
	src, err := os.ReadFile(s.path(name))
	require.NoError(s.t, err)
	return string(src)
}

func (s *session) open(name string) { s.openAs(name, s.text(name)) }

func (s *session) openAs(name, text string) {
	s.buffers[name], s.last = text, name
	s.versions[name]++
	item := protocol.TextDocumentItem{URI: s.id(name).URI, LanguageID: "go", Version: s.versions[name], Text: text}
	require.NoError(s.t, s.server.DidOpen(s.t.Context(), &protocol.DidOpenTextDocumentParams{TextDocument: item}))
}

func (s *session) close(name string) {
	delete(s.buffers, name)
	require.NoError(s.t, s.server.DidClose(s.t.Context(), &protocol.DidCloseTextDocumentParams{TextDocument: s.id(name)}))
	s.touch()
}

// touch makes a change that changes nothing, so that there is a version to wait for.
func (s *session) touch() { s.splice(slices.Min(slices.Collect(maps.Keys(s.buffers))), 0, 0, "") }

func (s *session) saveAll() {
	write(s.t, s.dir, s.buffers)
	require.NoError(s.t, s.server.DidSave(s.t.Context(), &protocol.DidSaveTextDocumentParams{TextDocument: s.id(s.last)}))
}

// onDisk writes files behind the editor's back, and tells of it as a watcher does.
func (s *session) onDisk(files map[string]string) {
	write(s.t, s.dir, files)
	require.NoError(s.t, s.server.DidChangeWatchedFiles(s.t.Context(), &protocol.DidChangeWatchedFilesParams{}))
	s.touch()
}

func position(text string, offset int) protocol.Position {
	line := text[strings.LastIndexByte(text[:offset], '\n')+1 : offset]
	return protocol.Position{Line: uint32(strings.Count(text[:offset], "\n")), Character: uint32(len(utf16.Encode([]rune(line))))}
}

func offset(text string, p protocol.Position) int {
	lines := strings.SplitAfter(text, "\n")
	return len(strings.Join(lines[:p.Line], "") + string(utf16.Decode(utf16.Encode([]rune(lines[p.Line]))[:p.Character])))
}

func (s *session) covered(name string, r protocol.Range) string {
	text := s.text(name)
	return text[offset(text, r.Start):offset(text, r.End)]
}

// splice changes a buffer, which it opens if need be.
func (s *session) splice(name string, start, end int, with string) {
	if _, ok := s.buffers[name]; !ok {
		s.open(name)
	}
	text := s.buffers[name]
	s.buffers[name], s.last = text[:start]+with+text[end:], name
	s.versions[name]++
	change := &protocol.TextDocumentContentChangePartial{Range: protocol.Range{Start: position(text, start), End: position(text, end)}, Text: with}
	require.NoError(s.t, s.server.DidChange(s.t.Context(), &protocol.DidChangeTextDocumentParams{
		TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: s.id(name), Version: s.versions[name]},
		ContentChanges: []protocol.TextDocumentContentChangeEvent{change},
	}))
}

const cursor = "‸"

// edit replaces the first old, and returns the place of the cursor in new, if it has one.
func (s *session) edit(name, old, new string) protocol.TextDocumentPositionParams {
	s.t.Helper()
	start := strings.Index(s.text(name), old)
	require.GreaterOrEqual(s.t, start, 0, "%s has no %q", name, old)
	before, after, _ := strings.Cut(new, cursor)
	s.splice(name, start, start+len(old), before+after)
	return protocol.TextDocumentPositionParams{TextDocument: s.id(name), Position: position(s.text(name), start+len(before))}
}

// at returns the place of the cursor in some text of a file.
func (s *session) at(name, marked string) protocol.TextDocumentPositionParams {
	s.t.Helper()
	return s.edit(name, strings.Replace(marked, cursor, "", 1), marked)
}

// settle waits until the diagnostics are those of the present text.
func (s *session) settle() {
	s.mu.Lock()
	for {
		if p := s.published[s.id(s.last).URI]; p != nil && p.Version == protocol.NewOptional(s.versions[s.last]) {
			break
		}
		s.arrived.Wait()
	}
	s.mu.Unlock()
	// A request has its turn only once those of the other files have been sent too.
	_, err := s.server.Hover(s.t.Context(), &protocol.HoverParams{TextDocumentPositionParams: protocol.TextDocumentPositionParams{TextDocument: s.id(s.last)}})
	require.NoError(s.t, err)
}

// raw returns the diagnostics, by the name of their file.
func (s *session) raw() map[string][]protocol.Diagnostic {
	s.settle()
	s.mu.Lock()
	defer s.mu.Unlock()
	all := map[string][]protocol.Diagnostic{}
	for u, p := range s.published {
		if len(p.Diagnostics) > 0 {
			all[s.name(u)] = p.Diagnostics
		}
	}
	return all
}

func message(d protocol.Diagnostic) string { return string(d.Message.(protocol.String)) }

// diagnostics returns each as "file «covered text» first line", in order.
func (s *session) diagnostics() (all []string) {
	for name, diagnostics := range s.raw() {
		for _, d := range diagnostics {
			first, _, _ := strings.Cut(message(d), "\n")
			if d.Severity == protocol.DiagnosticSeverityWarning {
				first = "warning: " + first
			}
			all = append(all, fmt.Sprintf("%s «%s» %s", name, squeeze(s.covered(name, d.Range)), first))
		}
	}
	slices.Sort(all)
	return all
}

func squeeze(text string) string { return regexp.MustCompile(`[ \t]+`).ReplaceAllString(text, " ") }

func (s *session) actions(at protocol.TextDocumentPositionParams, only ...protocol.CodeActionKind) (actions []*protocol.CodeAction, titles []string) {
	found, err := s.server.CodeAction(s.t.Context(), &protocol.CodeActionParams{
		TextDocument: at.TextDocument, Range: protocol.Range{Start: at.Position, End: at.Position}, Context: protocol.CodeActionContext{Only: only},
	})
	require.NoError(s.t, err)
	for _, a := range found {
		action := a.(*protocol.CodeAction)
		actions, titles = append(actions, action), append(titles, action.Title)
	}
	return actions, titles
}

// fix takes the best quick fix at a place, which must have that title.
func (s *session) fix(at protocol.TextDocumentPositionParams, title string) {
	s.t.Helper()
	actions, titles := s.actions(at, protocol.CodeActionKindQuickFix)
	require.NotEmpty(s.t, titles, s.diagnostics())
	require.Equal(s.t, title, titles[0])
	s.apply(*actions[0].Edit)
}

func (s *session) apply(edit protocol.WorkspaceEdit) {
	byFile := map[uri.URI][]protocol.TextEdit{}
	maps.Copy(byFile, edit.Changes)
	for _, change := range edit.DocumentChanges {
		change := change.(*protocol.TextDocumentEdit)
		if version := change.TextDocument.Version; version != nil {
			require.Equal(s.t, s.versions[s.name(change.TextDocument.URI)], *version)
		}
		for _, e := range change.Edits {
			byFile[change.TextDocument.URI] = append(byFile[change.TextDocument.URI], *e.(*protocol.TextEdit))
		}
	}
	for u, edits := range byFile {
		name := s.name(u)
		text := s.text(name)
		slices.SortStableFunc(edits, func(a, b protocol.TextEdit) int { return offset(text, a.Range.Start) - offset(text, b.Range.Start) })
		for _, e := range slices.Backward(edits) {
			s.splice(name, offset(text, e.Range.Start), offset(text, e.Range.End), e.NewText)
		}
	}
}

func (s *session) generate(folder string) error {
	argument, err := protocol.Marshal(uri.File(s.path(folder)))
	require.NoError(s.t, err)
	_, err = s.server.ExecuteCommand(s.t.Context(), &protocol.ExecuteCommandParams{Command: generateCommand, Arguments: []protocol.LSPAny{argument}})
	return err
}

// run saves, regenerates a main package, and returns what it prints.
func (s *session) run(folder string) string {
	s.t.Helper()
	require.Empty(s.t, s.diagnostics())
	s.saveAll()
	require.NoError(s.t, s.generate(folder))
	return s.goRun(folder)
}

func (s *session) goRun(folder string, flags ...string) string {
	cmd := exec.Command("go", slices.Concat([]string{"run"}, flags, []string{"."})...)
	cmd.Dir = s.path(folder)
	out, err := cmd.CombinedOutput()
	require.NoError(s.t, err, "%s", out)
	return strings.TrimSpace(string(out))
}
