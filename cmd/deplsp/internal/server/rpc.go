package server

import (
	"context"
	"encoding/json"
	"errors"
	"log"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/knot/knot/cmd/deplsp/internal/workspace"
)

// This file joins the types of package protocol to a connection. That package has a
// connection of its own, but it handles edits out of order, and it reuses buffers and
// contexts that are still in use.

var (
	errCancelled = &jsonrpc2.Error{Code: int64(protocol.CodeRequestCancelled), Message: "cancelled"}
	errModified  = &jsonrpc2.Error{Code: int64(protocol.CodeContentModified), Message: "the text has changed"}
	errTooEarly  = &jsonrpc2.Error{Code: int64(protocol.ErrorCodesServerNotInitialized), Message: "initialize comes first"}
)

// A request is one of the editor's.
type request struct {
	ctx   context.Context
	asked *state // what the editor had said by then
}

// A method handles a message. That of a notification has no result.
type method func(r request, params []byte) (result any, err error)

func answers[P, R any](answer func(request, *P) (R, error)) method {
	return func(r request, raw []byte) (any, error) {
		params := new(P)
		if err := protocol.Unmarshal(raw, params); err != nil {
			return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: err.Error()}
		}
		return answer(r, params)
	}
}

func notes[P any](note func(*P)) method {
	return answers(func(_ request, params *P) (any, error) {
		note(params)
		return nil, nil
	})
}

// method returns the one of that name, or nil, and whether later messages must wait for it.
func (s *server) method(name string) (m method, inOrder bool) {
	switch name {
	case protocol.MethodInitialize:
		return answers(s.initialize), true
	case protocol.MethodInitialized:
		return notes(s.begin), true
	case protocol.MethodShutdown:
		return answers(s.shutdown), true
	case protocol.MethodExit:
		return notes(s.end), true
	case protocol.MethodCancelRequest:
		return notes(s.pending.cancel), true
	case protocol.MethodTextDocumentDidOpen:
		return notes(s.editor.didOpen), true
	case protocol.MethodTextDocumentDidChange:
		return notes(s.editor.didChange), true
	case protocol.MethodTextDocumentDidClose:
		return notes(s.editor.didClose), true
	case protocol.MethodWorkspaceDidChangeWatchedFiles, protocol.MethodTextDocumentDidSave:
		// For an editor that watches no files, a save is a good time to look at all of them.
		return notes(func(*struct{}) { s.editor.diskChanged() }), true
	case protocol.MethodTextDocumentHover:
		return answers(s.hover), false
	case protocol.MethodTextDocumentDefinition:
		return answers(s.definition), false
	case protocol.MethodTextDocumentCompletion:
		return answers(s.completion), false
	case protocol.MethodTextDocumentCodeAction:
		return answers(s.codeAction), false
	case protocol.MethodTextDocumentCodeLens:
		return answers(s.codeLens), false
	case protocol.MethodWorkspaceExecuteCommand:
		return answers(s.executeCommand), false
	}
	return nil, false
}

// Handle is called by the connection's reader, for one message at a time.
func (s *server) Handle(_ context.Context, _ *jsonrpc2.Conn, message *jsonrpc2.Request) {
	m, inOrder := s.method(message.Method)
	r := request{s.ctx, s.editor.now()}
	switch refusal := s.refusal(message.Method, m != nil); {
	case refusal != nil && message.Notif:
	case refusal != nil:
		s.reply(message, nil, refusal)
	case inOrder:
		s.carryOut(m, r, message)
	default:
		var done func()
		r.ctx, done = s.pending.add(s.ctx, message.ID)
		go func() {
			defer done()
			s.carryOut(m, r, message)
		}()
	}
}

// refusal returns why a method cannot be called now, or nil.
func (s *server) refusal(name string, known bool) error {
	switch {
	case name == protocol.MethodExit:
		return nil
	case s.phase == fresh && name != protocol.MethodInitialize:
		return errTooEarly
	case s.phase == shutDown, s.phase == initialized && name == protocol.MethodInitialize:
		return &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidRequest, Message: "it is too late for " + name}
	case !known:
		return &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: "there is no method " + name}
	}
	return nil
}

func (s *server) carryOut(m method, r request, message *jsonrpc2.Request) {
	params := []byte("null")
	if message.Params != nil {
		params = *message.Params
	}
	var result any
	err := workspace.Survive(func() (err error) {
		result, err = m(r, params)
		return err
	})
	s.reply(message, result, err)
}

func (s *server) reply(to *jsonrpc2.Request, result any, failure error) {
	var coded *jsonrpc2.Error
	switch {
	case to.Notif:
		s.report(to.Method, failure)
	case failure == nil:
		s.report(to.Method, s.conn.Reply(s.ctx, to.ID, payload{result}))
	case errors.As(failure, &coded):
		s.report(to.Method, s.conn.ReplyWithError(s.ctx, to.ID, coded))
	default:
		s.reply(to, nil, &jsonrpc2.Error{Code: int64(protocol.LSPErrorCodesRequestFailed), Message: failure.Error()})
	}
}

// report logs an error that nobody is waiting for, unless the session is over.
func (s *server) report(method string, err error) {
	if err != nil && s.ctx.Err() == nil && !errors.Is(err, jsonrpc2.ErrClosed) {
		log.Printf("%s: %v", method, err)
	}
}

// A payload is a value of package protocol, whose unions only that package can encode.
type payload struct{ value any }

func (p payload) MarshalJSON() ([]byte, error) { return protocol.Marshal(p.value) }

func (s *server) notify(method string, params any) {
	s.report(method, s.conn.Notify(s.ctx, method, payload{params}))
}

// tell makes a request of the editor, and does not wait for the answer.
func (s *server) tell(method string, params any) {
	if params != nil {
		params = payload{params}
	}
	go func() { s.report(method, s.conn.Call(s.ctx, method, params, new(json.RawMessage))) }()
}

// pending has the requests that are being answered.
type pending struct {
	mu      sync.Mutex // guards cancels
	cancels map[jsonrpc2.ID]context.CancelFunc
}

// add returns the context of a request, and what to call once it is answered.
func (p *pending) add(ctx context.Context, id jsonrpc2.ID) (_ context.Context, done func()) {
	ctx, cancel := context.WithCancel(ctx)
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cancels == nil {
		p.cancels = map[jsonrpc2.ID]context.CancelFunc{}
	}
	p.cancels[id] = cancel
	return ctx, func() {
		cancel()
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.cancels, id)
	}
}

type cancelParams struct {
	ID jsonrpc2.ID `json:"id"`
}

func (p *pending) cancel(params *cancelParams) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if cancel := p.cancels[params.ID]; cancel != nil {
		cancel()
	}
}
