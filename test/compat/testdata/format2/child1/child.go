// Package child1 is a child, in format 1, of an environment in format 2. The first
// release of depgen wrote its wiring. Package compat says why it must not change.
package child1

import "github.com/knot/knot/test/compat/testdata/format2"

//dep:env
type Request struct {
	*format2.Host `dep:"input"`
	Reader        *Reader        `dep:"with=Inbox"`
	Same          *format2.Queue `dep:"new=queueOf"`
}

type Reader struct {
	Inbox format2.Inbox
	queue *format2.Queue
}

func NewReader(inbox format2.Inbox, host *format2.Host) *Reader { return &Reader{inbox, host.Queue} }

func queueOf(r *Reader) *format2.Queue { return r.queue }
