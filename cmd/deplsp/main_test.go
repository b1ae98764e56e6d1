package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const asServer = "DEPLSP_TEST_AS_SERVER"

func TestMain(m *testing.M) {
	if os.Getenv(asServer) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// serve returns what the command prints for some messages, and its exit code. Its input stays open.
func serve(t *testing.T, messages ...string) (output string, code int) {
	cmd := exec.Command(os.Args[0], "--stdio")
	cmd.Env = append(os.Environ(), asServer+"=1")
	in, err := cmd.StdinPipe()
	require.NoError(t, err)
	for _, m := range messages {
		fmt.Fprintf(in, "Content-Length: %d\r\n\r\n%s", len(m), m)
	}
	out, _ := cmd.Output() // the exit code is the outcome
	return string(out), cmd.ProcessState.ExitCode()
}

func TestStandardInputAndOutput(t *testing.T) {
	const (
		initialize = `{"jsonrpc":"2.0","id":"a","method":"initialize","params":{"capabilities":{}}}`
		cancel     = `{"jsonrpc":"2.0","method":"$/cancelRequest","params":{"id":"a"}}`
		shutdown   = `{"jsonrpc":"2.0","id":2,"method":"shutdown"}`
		exit       = `{"jsonrpc":"2.0","method":"exit"}`
	)
	out, code := serve(t, initialize, cancel, shutdown, exit)
	require.Zero(t, code)
	require.True(t, strings.HasPrefix(out, "Content-Length: "), out)
	require.Contains(t, out, `"hoverProvider":true`)
	require.NotContains(t, out, "renameProvider", "an editor would take it for gopls's")
	require.Contains(t, out, `"id":2,"result":null`)

	_, code = serve(t, initialize, exit)
	require.Equal(t, 1, code)
}
