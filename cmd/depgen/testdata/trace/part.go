package trace

import (
	"context"
	"reflect"
	"sync"
	"time"
)

// A Part is the inside of every component. It logs what is done to it.
type Part struct {
	Name   string
	needs  []any
	halted chan struct{} // closed when a runner that has no context is to return
	halt   func()
}

func newPart(name string, needs []any) *Part {
	halted := make(chan struct{})
	return &Part{name, needs, halted, sync.OnceFunc(func() { close(halted) })}
}

func Open(name string, fail bool, needs ...any) (*Part, error) {
	log = append(log, "open "+name)
	if fail {
		return nil, errFailed
	}
	return newPart(name, needs), nil
}

func Fake() *Part { return newPart("fake", nil) }

// Show describes p and, to some depth, what it was given.
func (p *Part) Show(depth int) string {
	if depth == 0 {
		return p.Name
	}
	return p.Name + show(reflect.ValueOf(p.needs), depth-1)
}

func (p *Part) Start(ctx context.Context) error { return p.StartWith(ctx, false) }
func (p *Part) Warm()                           { _ = p.StartWith(nil, false) }

// StartWith is the body of a start method. ctx is nil if that takes none.
func (p *Part) StartWith(ctx context.Context, fail bool, args ...any) error {
	if ctx != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return p.note("start", fail, args)
}

func (p *Part) Run(ctx context.Context) error { return p.RunWith(ctx, false) }
func (p *Part) Serve()                        { _ = p.RunWith(nil, false) }

// RunWith is the body of a run method. It does nothing until it is told to stop,
// which keeps the log in one order.
func (p *Part) RunWith(ctx context.Context, fail bool, args ...any) error {
	if ctx != nil {
		<-ctx.Done()
	} else {
		<-p.halted
	}
	return p.note("ran", fail, args)
}

func (p *Part) note(verb string, fail bool, args []any) error {
	given := show(reflect.ValueOf(args), 0)
	log = append(log, verb+" "+p.Name+" "+given)
	if fail {
		return errFailed
	}
	return nil
}

func (p *Part) Stop(ctx context.Context) error {
	p.end("stop")
	return ctx.Err()
}

func (p *Part) Halt() { p.end("halt") }

// Drain goes on after it has returned, until its context ends.
func (p *Part) Drain() context.Context {
	ctx, done := context.WithCancel(context.Background())
	time.AfterFunc(time.Millisecond, func() {
		p.end("drain")
		done()
	})
	return ctx
}

func (p *Part) Close()   { p.end("close") }
func (p *Part) Cleanup() { p.end("clean") }

func (p *Part) end(verb string) {
	log = append(log, verb+" "+p.Name)
	p.halt()
}
