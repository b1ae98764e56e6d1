package postgres

import (
	"bytes"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// A fate is what the network does to one COMMIT.
type fate struct {
	loseCommit bool   // the connection is cut before the server gets it
	delay      func() // is called before the answer is passed on
	loseAnswer bool   // the connection is cut instead
}

// A relay passes connections on to the server, and meddles with COMMITs.
type relay struct {
	addr string
	fate atomic.Pointer[func() fate]
}

func newRelay(t *testing.T, server string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	r := &relay{addr: listener.Addr().String()}
	r.decide(func() fate { return fate{} })

	var wg sync.WaitGroup
	wg.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			wg.Go(func() { r.serve(client, server) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		wg.Wait() // so a connection that a pool has lost track of fails the test
	})
	return r
}

// decide has f give the fate of each COMMIT from now on.
func (r *relay) decide(f func() fate) { r.fate.Store(&f) }

// next gives f to the next COMMIT alone.
func (r *relay) next(f fate) {
	var used atomic.Bool
	r.decide(func() fate {
		if used.Swap(true) {
			return fate{}
		}
		return f
	})
}

func (r *relay) serve(client net.Conn, addr string) {
	server, err := net.Dial("tcp", addr)
	if err != nil {
		_ = client.Close()
		return
	}
	var pending atomic.Pointer[fate]
	var wg sync.WaitGroup
	wg.Go(func() {
		pass(server, client, func(message []byte) bool {
			if !bytes.HasSuffix(bytes.ToLower(message), []byte("commit\x00")) {
				return true
			}
			f := (*r.fate.Load())()
			pending.Store(&f)
			return !f.loseCommit
		})
	})
	pass(client, server, func([]byte) bool {
		f := pending.Swap(nil)
		if f != nil && f.delay != nil {
			f.delay()
		}
		return f == nil || !f.loseAnswer
	})
	wg.Wait()
}

// pass copies until either side ends or allows says no, and then closes both.
func pass(to, from net.Conn, allows func([]byte) bool) {
	buffer := make([]byte, 1<<16)
	for {
		n, err := from.Read(buffer)
		if err != nil || !allows(buffer[:n]) {
			break
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			break
		}
	}
	_, _ = to.Close(), from.Close()
}
