//go:build unix

package main

import (
	"bufio"
	"context"
	"database/sql"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	seed   = flag.Uint64("seed", 1, "chooses the moments of SIGTERM")
	rounds = flag.Int("rounds", 20, "how often to stop the service under load")
)

// binary is the path of the service, which TestMain builds.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "service")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	binary = filepath.Join(dir, "service")
	info, _ := debug.ReadBuildInfo()
	race := slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	if out, err := exec.Command("go", "build", fmt.Sprint("-race=", race), "-o", binary).CombinedOutput(); err != nil {
		panic(fmt.Sprintf("go build: %v\n%s", err, out))
	}
	m.Run()
}

// A process is a running service.
type process struct {
	addresses
	t      *testing.T
	cmd    *exec.Cmd
	stderr *bufio.Scanner
	log    string // what has been read from stderr
}

// launch starts the service. It is killed if it outlives the test, or patience.
func launch(t *testing.T, args []string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0") // or each exit takes a second
	stderr, err := cmd.StderrPipe()
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait() // in case the test has not
	})
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	return &process{t: t, cmd: cmd, stderr: bufio.NewScanner(stderr)}
}

// serve starts the service and waits until it is ready.
func serve(t *testing.T, args []string) *process {
	p := launch(t, args)
	p.http = p.awaitLog("msg=listening http=")
	p.rpc = p.awaitLog("msg=listening grpc=")
	p.awaitLog("msg=ready")
	return p
}

// awaitLog reads up to a line that contains text, and returns the rest of it.
func (p *process) awaitLog(text string) string {
	p.t.Helper()
	for p.stderr.Scan() {
		p.log += p.stderr.Text() + "\n"
		if _, rest, found := strings.Cut(p.stderr.Text(), text); found {
			return rest
		}
	}
	p.t.Fatalf("the service ended without logging %q:\n%s", text, p.log)
	return ""
}

func (p *process) terminate() {
	require.NoError(p.t, p.cmd.Process.Signal(syscall.SIGTERM))
}

// wait returns the exit code, which is -1 if a signal ended the process.
func (p *process) wait() int {
	for p.stderr.Scan() {
		p.log += p.stderr.Text() + "\n"
	}
	_ = p.cmd.Wait() // the exit code says it
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) readiness() int {
	resp, err := newHTTPClient(p.t).Get("http://" + p.http + "/readyz")
	require.NoError(p.t, err)
	require.NoError(p.t, resp.Body.Close())
	return resp.StatusCode
}

// notesIn returns the notes in the database in dir, by their IDs.
func notesIn(t *testing.T, dir string) map[int64]string {
	db, err := sql.Open("sqlite", filepath.Join(dir, "db"))
	require.NoError(t, err)
	defer func() { assert.NoError(t, db.Close()) }()
	rows, err := db.Query(`SELECT id, text FROM notes`)
	require.NoError(t, err)
	notes := map[int64]string{}
	for rows.Next() {
		var id int64
		var text string
		require.NoError(t, rows.Scan(&id, &text))
		notes[id] = text
	}
	require.NoError(t, rows.Err())
	return notes
}

// An ack is a write that the service has acknowledged.
type ack struct {
	server string
	id     int64
	text   string
}

// load keeps 50 clients writing, each until its first error. The channel is closed
// after the last.
func load(t *testing.T, at addresses) <-chan ack {
	acks := make(chan ack)
	var clients sync.WaitGroup
	for client := range 50 {
		server := servers[client%len(servers)]
		add := server.connect(t, at)
		clients.Go(func() {
			for n := 0; ; n++ {
				text := fmt.Sprintf("note %d of client %d", n, client)
				id, err := add(t.Context(), text)
				if err != nil {
					return
				}
				select {
				case acks <- ack{server.field, id, text}:
				case <-t.Context().Done():
				}
			}
		})
	}
	go func() {
		clients.Wait()
		close(acks)
	}()
	return acks
}

func TestSIGTERMUnderLoadLosesNoWrite(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0))
	for round := range *rounds {
		// The moment is a count of writes, so that it means the same on a slow machine.
		moment := 1 + random.IntN(300)
		delay := time.Duration(random.IntN(3)) * 10 * time.Millisecond
		t.Run(fmt.Sprint(round), func(t *testing.T) {
			dir := t.TempDir()
			p := serve(t, flags(dir, "-drain-delay="+delay.String()))

			acked, byServer := map[int64]string{}, map[string]int{}
			var signalled time.Time
			for a := range load(t, p.addresses) {
				require.NotContains(t, acked, a.id, "an ID was given twice")
				acked[a.id] = a.text
				byServer[a.server]++
				due := len(acked) >= moment && len(byServer) == len(servers)
				if due && signalled.IsZero() {
					signalled = time.Now()
					p.terminate()
				}
			}
			code := p.wait()
			require.NotZero(t, signalled, "too few writes were acknowledged: %v\n%s", byServer, p.log)
			t.Logf("acknowledged %v; exit %v after SIGTERM", byServer, time.Since(signalled))

			require.Equal(t, 0, code, p.log)
			assert.NotContains(t, p.log, "level=ERROR", "a call was cut off, or lost its database")
			// Killing the process would keep the acknowledged writes too. Only draining
			// leaves no write whose client was not told.
			assert.Equal(t, acked, notesIn(t, dir))
			assert.Contains(t, journalIn(t, dir), " down\n")
		})
	}
}

func TestReadinessFailsBeforeTheDrain(t *testing.T) {
	t.Parallel()
	const delay = 5 * time.Second // for three calls
	dir := t.TempDir()
	p := serve(t, flags(dir, "-drain-delay="+delay.String()))
	require.Equal(t, http.StatusOK, p.readiness())

	signalled := time.Now()
	p.terminate()
	p.awaitLog("msg=stopping")
	assert.Equal(t, http.StatusServiceUnavailable, p.readiness())
	for _, server := range servers {
		_, err := server.connect(t, p.addresses)(t.Context(), "on a new connection")
		assert.NoError(t, err, server.field)
	}

	require.Equal(t, 0, p.wait(), p.log)
	assert.GreaterOrEqual(t, time.Since(signalled), delay)
	assert.Len(t, notesIn(t, dir), len(servers))
}

func TestCallThatNeverEnds(t *testing.T) {
	t.Parallel()
	const (
		timeout  = 2 * time.Second
		overtime = 5 * time.Second // the most that Run waits beyond it
		slack    = 5 * time.Second // for a busy machine
	)
	for _, server := range servers {
		t.Run(server.field, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			p := serve(t, flags(dir, "-shutdown-timeout="+timeout.String()))
			server.stall(t, p.addresses)
			require.Empty(t, journalIn(t, dir), "only Close should write it out")

			signalled := time.Now()
			p.terminate()
			code := p.wait()
			took := time.Since(signalled)
			_, report, _ := strings.Cut(p.log, "service: ")
			t.Logf("exit %v after SIGTERM: %s", took, report)

			require.Equal(t, 1, code, p.log)
			assert.GreaterOrEqual(t, took, timeout)
			assert.Less(t, took, timeout+overtime+slack)
			for _, other := range servers {
				named := strings.Contains(report, other.field)
				assert.Equal(t, other.field == server.field, named, "is %s named in %q?", other.field, report)
			}
			assert.Regexp(t, `^\S+ up\n\S+ down\n$`, journalIn(t, dir))
		})
	}
}

func TestPortThatIsTaken(t *testing.T) {
	t.Parallel()
	first := serve(t, flags(t.TempDir()))
	second := launch(t, flags(t.TempDir(), "-grpc="+first.rpc))
	assert.Equal(t, 1, second.wait())
	assert.Contains(t, second.log, "RPCListener")
	assert.NotContains(t, second.log, "msg=ready")
}
