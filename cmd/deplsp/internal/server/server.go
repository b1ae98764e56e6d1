// Package server speaks the Language Server Protocol for a workspace.
//
// Notifications are handled in the order in which they come, and only note what the editor
// has. One goroutine checks the newest of that, and publishes diagnostics. Requests take
// turns with it at the workspace.
package server

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/sourcegraph/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/knot/knot/cmd/deplsp/internal/workspace"
)

type server struct {
	ctx     context.Context // ends with the session
	conn    *jsonrpc2.Conn
	pending pending
	editor  *editor
	exit    chan error // gets the outcome of the session when the editor says to exit

	// Only the connection's reader changes these, and abilities only before any other use.
	phase     phase
	abilities abilities

	turn      chan struct{} // holds a value while the fields below are in use
	workspace *workspace.Workspace
	seen      *state // that the workspace is up to date with
	published map[string]publication
	lensesAt  int // the change of the disk after which the editor was last told to ask for lenses
}

type phase uint8

const (
	fresh phase = iota
	initialized
	shutDown
)

// abilities are those of the editor that change what it is sent.
type abilities struct {
	watchFiles, versionedEdits, applyEdit, refreshLenses, relatedPlaces, markdown bool
}

// Serve talks to an editor until that says to exit, or goes away. It builds with tags.
func Serve(ctx context.Context, stream io.ReadWriteCloser, tags string) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	s := &server{
		ctx: ctx, editor: newEditor(), exit: make(chan error, 1),
		turn: make(chan struct{}, 1), workspace: workspace.New(ctx, tags), seen: new(state), published: map[string]publication{},
	}
	remember := func(conn *jsonrpc2.Conn) { s.conn = conn } // before the first message is read
	jsonrpc2.NewConn(context.WithoutCancel(ctx), jsonrpc2.NewBufferedStream(stream, jsonrpc2.VSCodeObjectCodec{}), s, remember)
	go s.keepChecking()
	select {
	case <-s.conn.DisconnectNotify():
	case err = <-s.exit:
	}
	cancel()
	_ = s.conn.Close()   // the editor may have done so
	s.turn <- struct{}{} // a file that is being written is finished
	return err
}

func (s *server) initialize(_ request, params *protocol.InitializeParams) (*protocol.InitializeResult, error) {
	s.phase, s.abilities = initialized, abilitiesOf(params.Capabilities)
	folders, _ := params.WorkspaceFolders.Get()
	if root := params.RootURI; root != nil { //nolint:staticcheck // some editors send nothing else
		folders = append(folders, protocol.WorkspaceFolder{URI: *root})
	}
	for _, folder := range folders {
		if folder.URI.IsFile() {
			s.workspace.Add(pathOf(folder.URI))
		}
	}
	return &protocol.InitializeResult{
		ServerInfo: protocol.ServerInfo{Name: "deplsp"},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync: &protocol.TextDocumentSyncOptions{
				OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindIncremental), Save: protocol.Boolean(true),
			},
			HoverProvider:          protocol.Boolean(true),
			DefinitionProvider:     protocol.Boolean(true),
			CompletionProvider:     &protocol.CompletionOptions{TriggerCharacters: []string{`"`, ",", "=", "!", ".", ":"}},
			CodeActionProvider:     &protocol.CodeActionOptions{CodeActionKinds: []protocol.CodeActionKind{protocol.CodeActionKindQuickFix, generateKind}},
			CodeLensProvider:       &protocol.CodeLensOptions{},
			ExecuteCommandProvider: protocol.ExecuteCommandOptions{Commands: []string{generateCommand}},
		},
	}, nil
}

func abilitiesOf(c protocol.ClientCapabilities) (a abilities) {
	is := func(flag *bool) bool { return flag != nil && *flag }
	if w := c.Workspace; w != nil {
		a.watchFiles = w.DidChangeWatchedFiles != nil && is(w.DidChangeWatchedFiles.DynamicRegistration)
		a.versionedEdits = w.WorkspaceEdit != nil && is(w.WorkspaceEdit.DocumentChanges)
		a.refreshLenses = w.CodeLens != nil && is(w.CodeLens.RefreshSupport)
		a.applyEdit = is(w.ApplyEdit)
	}
	if d := c.TextDocument; d != nil {
		a.relatedPlaces = d.PublishDiagnostics != nil && is(d.PublishDiagnostics.RelatedInformation)
		a.markdown = d.Hover != nil && slices.Contains(d.Hover.ContentFormat, protocol.MarkupKindMarkdown)
	}
	return a
}

func (s *server) begin(*protocol.InitializedParams) {
	s.editor.diskChanged()
	if !s.abilities.watchFiles {
		return
	}
	options, _ := protocol.Marshal(protocol.DidChangeWatchedFilesRegistrationOptions{Watchers: []protocol.FileSystemWatcher{ // plain data
		{GlobPattern: protocol.Pattern("**/*.go")}, {GlobPattern: protocol.Pattern("**/{go.mod,go.sum,go.work,modules.txt}")},
	}})
	s.tell(protocol.MethodClientRegisterCapability, &protocol.RegistrationParams{Registrations: []protocol.Registration{
		{ID: "sources", Method: protocol.MethodWorkspaceDidChangeWatchedFiles, RegisterOptions: options},
	}})
}

func (s *server) shutdown(request, *struct{}) (*struct{}, error) {
	s.phase = shutDown
	return nil, nil
}

func (s *server) end(*struct{}) {
	var err error
	if s.phase != shutDown {
		err = errors.New("told to exit before shutdown")
	}
	select {
	case s.exit <- err:
	default: // it has been told already
	}
}

// withWorkspace waits for its turn, brings the workspace up to date, and calls use.
func (s *server) withWorkspace(ctx context.Context, use func() error) error {
	return s.withProblems(ctx, func() error {
		s.workspace.Finish()
		return use()
	})
}

// withProblems is withWorkspace for a use that needs no more than the problems.
func (s *server) withProblems(ctx context.Context, use func() error) error {
	select {
	case s.turn <- struct{}{}:
	case <-ctx.Done():
		return errCancelled
	}
	defer func() { <-s.turn }()
	defer collectIfDue()
	if now := s.editor.now(); now != s.seen {
		s.workspace.Update(now.files(), now.diskChanges != s.seen.diskChanges)
		s.seen = now
	}
	defer s.workspace.Finish()
	return use()
}
