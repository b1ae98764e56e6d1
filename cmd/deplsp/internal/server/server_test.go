package server

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/knot/knot/internal/gen/load"
	"github.com/knot/knot/internal/gen/pipeline"
	"github.com/knot/knot/internal/model/diag"
)

func code(err error) jsonrpc2.Code {
	var e *jsonrpc2.Error
	if errors.As(err, &e) {
		return e.Code
	}
	return 0
}

func TestTheLifeOfASession(t *testing.T) {
	s := connect(t, t.TempDir(), "")
	require.Equal(t, jsonrpc2.ServerNotInitialized, code(s.server.Shutdown(t.Context())))
	s.initialize(protocol.ClientCapabilities{})

	// None of these ends it.
	require.NoError(t, s.conn.Notify(t.Context(), protocol.MethodTextDocumentDidOpen, []int{1}))
	require.NoError(t, s.conn.Notify(t.Context(), "$/unknown", nil))
	require.NoError(t, s.server.DidOpen(t.Context(), &protocol.DidOpenTextDocumentParams{TextDocument: protocol.TextDocumentItem{URI: "untitled:a.go"}}))
	require.Empty(t, s.hover(protocol.TextDocumentPositionParams{TextDocument: s.id("closed.go")}))
	_, err := s.server.Rename(t.Context(), &protocol.RenameParams{})
	require.Equal(t, jsonrpc2.MethodNotFound, code(err))
	_, err = s.server.ExecuteCommand(t.Context(), &protocol.ExecuteCommandParams{Command: generateCommand})
	require.Equal(t, jsonrpc2.InvalidParams, code(err))

	require.NoError(t, s.server.Shutdown(t.Context()))
	require.Equal(t, jsonrpc2.InvalidRequest, code(s.server.Shutdown(t.Context())))
	require.NoError(t, s.server.Exit(t.Context()))
	require.NoError(t, s.outcome())

	rude := start(t, t.TempDir(), protocol.ClientCapabilities{})
	require.NoError(t, rude.server.Exit(t.Context()))
	require.Error(t, rude.outcome())
}

// checked returns what a fresh "depgen check ./..." says of the buffers, as "file:line: text".
func (s *session) checked() (all []string) {
	buffers := map[string][]byte{}
	for name, text := range s.buffers {
		buffers[s.path(name)] = []byte(text)
	}
	folders, err := pipeline.Run(s.t.Context(), pipeline.Config{AllSets: true, Load: load.Config{Dir: s.dir, Buffers: buffers}}, []string{"./..."})
	require.NoError(s.t, err)
	var problems diag.Problems
	for _, f := range folders {
		problems = append(problems, f.Problems...)
	}
	for _, p := range problems.Sorted() {
		first, _, _ := strings.Cut(p.Text, "\n")
		at := cmp.Or(p.WordAt, p.Pos)
		line := fmt.Sprintf("%s:%d: %s", filepath.ToSlash(at.File), at.Line, first)
		all = append(all, strings.ReplaceAll(line, filepath.ToSlash(s.dir)+"/", ""))
	}
	return all
}

func (s *session) reported() (all []string) {
	for name, diagnostics := range s.raw() {
		for _, d := range diagnostics {
			first, _, _ := strings.Cut(message(d), "\n")
			all = append(all, fmt.Sprintf("%s:%d: %s", name, d.Range.Start.Line+1, filepath.ToSlash(first)))
		}
	}
	return all
}

// askEverything makes each kind of request at a place, and applies nothing.
func (s *session) askEverything(name string, offset int) {
	at := protocol.TextDocumentPositionParams{TextDocument: s.id(name), Position: position(s.text(name), offset)}
	s.hover(at)
	s.definitions(at)
	s.completions(at)
	s.actions(at)
	s.lenses(name)
}

func TestRandomEditsGiveWhatAFreshCheckDoes(t *testing.T) {
	rounds := 150
	if testing.Short() {
		rounds = 30
	}
	s, random := shop(t), rand.New(rand.NewPCG(15, 15))
	sound := shopFiles(t)
	maps.DeleteFunc(sound, func(name, _ string) bool { return !strings.HasSuffix(name, ".go") })
	names := append(slices.Sorted(maps.Keys(sound)), "app.go", "app.go", "mail/mail.go")
	scraps := strings.Split("x|*|,|\"|`|\n|(|}|=|.|, n int|//|\n//dep:env\n|,lazy|,local|with=DB,|from=Users,|after=Server,|all,|fill,", "|")
	failing := 0
	for range rounds {
		name := names[random.IntN(len(names))]
		text := s.text(name)
		at := len("package ") + random.IntN(len(text)-len("package "))
		if tags := strings.SplitAfter(text, `dep:"`); len(tags) > 1 && random.IntN(2) == 0 {
			at = len(strings.Join(tags[:1+random.IntN(len(tags)-1)], ""))
		}
		switch lineEnd := at + strings.IndexByte(text[at:], '\n') + 1; random.IntN(5) {
		case 0:
			s.splice(name, at, lineEnd, "")
		case 1:
			at = strings.LastIndexByte(text[:at], '\n') + 1
			s.splice(name, at, lineEnd, "")
		default:
			s.splice(name, at, at, scraps[random.IntN(len(scraps))])
		}
		s.askEverything(name, at)
		want := s.checked()
		require.ElementsMatch(t, want, s.reported(), s.text(name))
		if len(want) > 0 {
			failing++
		}
		for _, name := range slices.Sorted(maps.Keys(s.buffers)) {
			if random.IntN(3) > 0 {
				s.splice(name, 0, len(s.text(name)), sound[name])
			}
		}
	}
	require.Greater(t, failing, rounds/2)
}

func TestTypingKeyByKey(t *testing.T) {
	s := shop(t)
	for name, line := range map[string]string{
		"app.go":       "\tServer  *web.Server  `dep:\"run=Serve,stop,after=Migrate\"`",
		"mail/mail.go": "\tLog *store.DB `dep:\"name=DB\"`",
		"tool/wire.go": "\t\twire.Struct(new(Tool), \"Server\"),",
	} {
		start := strings.Index(s.text(name), line)
		s.edit(name, line, "")
		for i := range len(line) {
			s.splice(name, start+i, start+i, line[i:i+1])
			s.askEverything(name, start+i+1)
			s.settle()
		}
		require.Empty(t, s.diagnostics())
	}
}

func TestAFloodOfEdits(t *testing.T) {
	s := shop(t)
	var requests sync.WaitGroup
	name := "Migrate"
	for i := range 1000 {
		next := fmt.Sprint("Step", i)
		at := s.edit("app.go", "after="+name, "af‸ter="+next)
		name = next
		if i%10 > 0 {
			continue
		}
		requests.Go(func() {
			_, err := s.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: at})
			assert.Contains(t, []jsonrpc2.Code{0, protocol.CodeContentModified}, code(err))
		})
	}
	requests.Wait()
	require.Equal(t, []string{"app.go «after=Step999» App.Server: after=Step999: App has no component called Step999"}, s.diagnostics())
}

func TestMemoryDoesNotGrow(t *testing.T) {
	rounds := 1000
	if testing.Short() {
		rounds = 300
	}
	s := shop(t)
	edits, name := 0, "Migrate"
	heapAfter := func(n int) int64 {
		for range n {
			edits++
			next := fmt.Sprint("Step", edits)
			if edits%2 == 0 {
				next = "Migrate"
			}
			at := s.edit("app.go", "after="+name, "after=‸"+next)
			name = next
			s.settle()
			if edits%10 == 0 {
				s.completions(at)
			}
		}
		runtime.GC()
		runtime.GC() // which empties pools
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := heapAfter(20)
	// To keep only the text of app.go at each edit would take five times this, in a full run.
	growth := heapAfter(rounds) - before
	t.Logf("%d bytes have become %d", before, before+growth)
	require.Less(t, growth, int64(200<<10))
}
