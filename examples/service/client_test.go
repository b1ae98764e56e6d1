package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/knot/knot/examples/service/notespb"
)

type addresses struct{ http, rpc string }

// An addFunc adds a note, and returns the ID that the service acknowledged.
type addFunc func(ctx context.Context, text string) (int64, error)

// servers has the ways to call each server.
var servers = []struct {
	field string // of App
	// connect returns a client with a connection of its own.
	connect func(*testing.T, addresses) addFunc
	// stall begins a call and never finishes it. It returns once the server has it.
	stall func(*testing.T, addresses)
}{
	{"HTTP", connectHTTP, stallHTTP},
	{"RPC", connectRPC, stallRPC},
}

func newHTTPClient(t *testing.T) *http.Client {
	client := &http.Client{Transport: &http.Transport{}, Timeout: patience}
	t.Cleanup(client.CloseIdleConnections)
	return client
}

func connectHTTP(t *testing.T, at addresses) addFunc {
	client := newHTTPClient(t)
	return func(ctx context.Context, text string) (id int64, err error) {
		req, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+at.http+"/notes", strings.NewReader(text))
		if err != nil {
			return 0, err
		}
		resp, err := client.Do(req)
		if err != nil {
			return 0, err
		}
		body, err := io.ReadAll(resp.Body)
		if err := errors.Join(err, resp.Body.Close()); err != nil {
			return 0, err
		}
		if resp.StatusCode != http.StatusCreated {
			return 0, errors.New(resp.Status)
		}
		_, err = fmt.Sscan(string(body), &id)
		return id, err
	}
}

func stallHTTP(t *testing.T, at addresses) {
	conn, err := net.Dial("tcp", at.http)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, conn.Close()) })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))

	// The server says "100 Continue" when the handler begins to read the body.
	_, err = io.WriteString(conn, "POST /notes HTTP/1.1\r\nHost: service\r\nContent-Length: 1\r\nExpect: 100-continue\r\n\r\n")
	require.NoError(t, err)
	status, err := bufio.NewReader(conn).ReadString('\n')
	require.NoError(t, err)
	require.Contains(t, status, "100 Continue")
}

func dialRPC(t *testing.T, at addresses) *grpc.ClientConn {
	conn, err := grpc.NewClient("passthrough:///"+at.rpc, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, conn.Close()) })
	return conn
}

func connectRPC(t *testing.T, at addresses) addFunc {
	client := notespb.NewNotesClient(dialRPC(t, at))
	return func(ctx context.Context, text string) (int64, error) {
		resp, err := client.Add(ctx, &notespb.AddRequest{Text: text})
		return resp.GetId(), err
	}
}

func stallRPC(t *testing.T, at addresses) {
	conn := dialRPC(t, at)
	_, err := conn.NewStream(t.Context(), &grpc.StreamDesc{ClientStreams: true}, notespb.Notes_Add_FullMethodName)
	require.NoError(t, err)

	// The server reads a connection in order, so it has that call if it answers this.
	_, err = notespb.NewNotesClient(conn).Add(t.Context(), &notespb.AddRequest{Text: "behind the stalled call"})
	require.NoError(t, err)
}
