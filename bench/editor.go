package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/knot/knot/bench/workload"
)

// A slip is an edit of a project's leaf after which something has no provider.
type slip struct{ right, wrong string }

// betweenKeys is how long a quick typist takes from one key to the next.
const betweenKeys = 100 * time.Millisecond

// editing measures the time from an edit to its diagnostics. The edit is to the package
// that all others depend on, so that everything is checked again.
func (b *bench) editing() error {
	for _, size := range []struct {
		n    int
		want float64
	}{{100, 50}, {1000, 20}} {
		var projects []project
		for i, style := range styles {
			both, err := b.module(fmt.Sprint("edit", size.n, style.Dir()), workload.Module(size.n))
			if err != nil {
				return err
			}
			if err := os.RemoveAll(both[1-i].dir); err != nil {
				return err
			}
			projects = append(projects, both[i])
		}
		if err := b.besideWireCheck(fmt.Sprint(size.n, " components"), projects, slip{"NewC0(", "NewC0(complex64"}, size.want); err != nil {
			return err
		}
	}
	service, err := b.realService("edit-service")
	if err != nil {
		return err
	}
	if err := os.RemoveAll(service[1].dir); err != nil {
		return err
	}
	return b.besideWireCheck("service", service[:1], slip{`, "Bucket")`, ")"}, 0)
}

// besideWireCheck measures deplsp on each project, and wire on the first, which has an injector.
func (b *bench) besideWireCheck(name string, projects []project, edit slip, want float64) (err error) {
	wire, err := b.build(wireCommand)
	if err != nil {
		return err
	}
	deplsp := filepath.Join(b.work, "bin", "deplsp.exe")
	if _, _, err := run("../cmd/deplsp", nil, "go", "build", "-o", deplsp, "."); err != nil {
		return err
	}
	trials := []trial{b.command(projects[0].dir, nil, wire, "check")}
	for _, p := range projects {
		e, startErr := startEditor(deplsp, p, edit)
		if startErr != nil {
			return startErr
		}
		defer func() { err = errors.Join(err, e.quit()) }()
		trials = append(trials, e.slipAndMend)
	}
	costs, err := b.inTurns(trials...)
	if err != nil {
		return err
	}
	for i, p := range projects {
		knot := costs[1+i].wall
		b.add(fmt.Sprintf("`deplsp`, %s, %s: from an edit to its diagnostics", name, p.style), duration(knot),
			"`wire check` "+duration(costs[0].wall), ratio(costs[0].wall, knot), "%s× as fast", target{atLeast: want})
	}
	return nil
}

// An editor has one file open in a language server.
type editor struct {
	server    *exec.Cmd
	conn      *jsonrpc2.Conn
	published chan diagnostics
	uri, text string
	version   int
	slip      slip
}

type diagnostics struct {
	URI         string
	Diagnostics []struct{ Message string }
}

type object = map[string]any

// startEditor returns once the server has checked the project for the first time.
func startEditor(server string, p project, edit slip) (*editor, error) {
	text, err := os.ReadFile(p.leaf.path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(p.leaf.path), "/")}
	e := &editor{server: exec.Command(server), published: make(chan diagnostics, 1000), uri: uri.String(), text: string(text), slip: edit}
	e.server.Stderr = os.Stderr
	in, inErr := e.server.StdinPipe()
	out, outErr := e.server.StdoutPipe()
	if err := errors.Join(inErr, outErr, e.server.Start()); err != nil {
		return nil, err
	}
	pipes := struct {
		io.Reader
		io.WriteCloser
	}{out, in}
	ctx := context.Background()
	e.conn = jsonrpc2.NewConn(ctx, jsonrpc2.NewBufferedStream(pipes, jsonrpc2.VSCodeObjectCodec{}), e)
	err = errors.Join(
		e.conn.Call(ctx, "initialize", object{"capabilities": object{}}, nil),
		e.conn.Notify(ctx, "initialized", object{}),
		e.conn.Notify(ctx, "textDocument/didOpen", object{"textDocument": object{"uri": e.uri, "languageId": "go", "version": 0, "text": e.text}}),
		e.await(func(d diagnostics) bool { return d.URI == e.uri }),
	)
	if err != nil {
		return nil, errors.Join(err, e.quit())
	}
	return e, nil
}

func (e *editor) Handle(_ context.Context, _ *jsonrpc2.Conn, message *jsonrpc2.Request) {
	var d diagnostics
	if message.Method == "textDocument/publishDiagnostics" && json.Unmarshal(*message.Params, &d) == nil {
		e.published <- d
	}
}

func (e *editor) await(isWanted func(diagnostics) bool) error {
	for giveUp := time.After(time.Minute); ; {
		select {
		case d := <-e.published:
			if isWanted(d) {
				return nil
			}
		case <-giveUp:
			return errors.New("the diagnostics have not come")
		}
	}
}

// slipAndMend makes the mistake and takes it back, and returns the cost of the slower edit.
func (e *editor) slipAndMend() (cost, error) {
	var blamed string // the file that the mistake shows in
	slipped, slipErr := e.change(strings.Replace(e.text, e.slip.right, e.slip.wrong, 1), func(d diagnostics) bool {
		blamed = d.URI
		return len(d.Diagnostics) > 0 && strings.Contains(d.Diagnostics[0].Message, "nothing provides")
	})
	mended, mendErr := e.change(e.text, func(d diagnostics) bool { return d.URI == blamed && len(d.Diagnostics) == 0 })
	return cost{wall: max(slipped, mended)}, errors.Join(slipErr, mendErr)
}

func (e *editor) change(text string, isAnswer func(diagnostics) bool) (time.Duration, error) {
	time.Sleep(betweenKeys)
	e.version++
	start := time.Now()
	err := e.conn.Notify(context.Background(), "textDocument/didChange", object{
		"textDocument": object{"uri": e.uri, "version": e.version}, "contentChanges": []object{{"text": text}},
	})
	if err == nil {
		err = e.await(isAnswer)
	}
	return time.Since(start), err
}

func (e *editor) quit() error { return errors.Join(e.conn.Close(), e.server.Wait()) }
