package planner_test

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"
)

// A step is something that a component does.
type step string

const (
	building step = "build"
	starting step = "start"
	running  step = "run"
	draining step = "drain" // the end of running, once the runner has been told to stop
	stopping step = "stop"
	closing  step = "close"
	cleaning step = "cleanup"
)

// A site is one step of one component.
type site struct {
	node *node
	step step
}

func (s site) String() string { return string(s.step) + " " + s.node.name }

// A mishap is how a step goes wrong.
type mishap struct {
	name                   string
	takes                  time.Duration
	fails, panics, cancels bool // cancels: the context of the program's present call
}

// All time is that of a synctest bubble, so a hang ends of itself, long after
// every deadline.
const (
	timeout = 30 * time.Second // of every closing
	quick   = time.Millisecond
	slow    = timeout * 2 / 3
	hung    = time.Hour
)

var mishaps = []mishap{
	{name: "fails", takes: quick, fails: true},
	{name: "panics", takes: quick, panics: true},
	{name: "cancels", takes: quick, cancels: true},
	{name: "is slow", takes: slow},
	{name: "hangs", takes: hung},
	{name: "hangs and panics", takes: hung, panics: true},
}

// A fault is a mishap at a site. It happens once.
type fault struct {
	site   site
	mishap mishap
}

func (f fault) String() string { return f.site.String() + " " + f.mishap.name }

// An injected is the error of a fault, or the value of its panic.
type injected struct {
	fault
	at moment
}

func (i *injected) Error() string { return "injected: " + i.String() }

// work takes the time of a step, and has its mishap.
func (tr *trial) work(ctx context.Context, at site) error {
	m := tr.takeMishap(at)
	var ended <-chan struct{}
	if at.node.heeds {
		ended = ctx.Done()
	}
	select {
	case <-time.After(m.takes):
	case <-ended:
		return fmt.Errorf("%s gave up: %w", at, ctx.Err())
	}
	switch {
	case m.fails:
		return tr.inject(fault{at, m})
	case m.panics:
		panic(tr.inject(fault{at, m}))
	case m.cancels:
		tr.cancelCall()
	}
	return nil
}

// perform is work, on the record.
func (tr *trial) perform(ctx context.Context, at site) error {
	return tr.record(ctx, at, func() error { return tr.work(ctx, at) })
}

type resource interface{ Close(context.Context) error }

// T makes many types of each of these.
type (
	handed[T any]  interface{ resource }
	wrapper[T any] struct{ resource }

	part[T any] struct {
		trial  *trial
		node   *node
		halted chan struct{} // closed when Serve is to return
		once   sync.Once
	}
)

func newPart[T any](tr *trial, n *node) *part[T] {
	return &part[T]{trial: tr, node: n, halted: make(chan struct{})}
}

func (p *part[T]) halt() { p.once.Do(func() { close(p.halted) }) }

func (p *part[T]) Start(ctx context.Context) error {
	return p.trial.perform(ctx, site{p.node, starting})
}

func (p *part[T]) Run(ctx context.Context) error {
	return p.runUntil(ctx, ctx.Done(), context.Canceled)
}

func (p *part[T]) Serve() error { return p.runUntil(context.Background(), p.halted, net.ErrClosed) }

func (p *part[T]) runUntil(ctx context.Context, told <-chan struct{}, stopped error) error {
	return p.trial.record(ctx, site{p.node, running}, func() error {
		if err := p.trial.work(ctx, site{p.node, running}); err != nil {
			return err
		}
		<-told
		if err := p.trial.perform(context.Background(), site{p.node, draining}); err != nil {
			return err
		}
		return stopped
	})
}

func (p *part[T]) Stop(ctx context.Context) error { return p.end(ctx, stopping) }

func (p *part[T]) Close(ctx context.Context) error { return p.end(ctx, closing) }

func (p *part[T]) end(ctx context.Context, how step) error {
	at := site{p.node, how}
	return p.trial.record(ctx, at, func() error {
		p.halt()
		return p.trial.work(ctx, at)
	})
}
