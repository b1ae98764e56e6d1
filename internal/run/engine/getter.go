package engine

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"runtime"

	"github.com/knot/knot/internal/run/proxy"
)

// A getter is one component's way to have another built: the inside of a
// dep.Lazy or of a stand-in.
type getter struct {
	b  *builder
	by *step // nil for a child environment
	to *step
}

func (g *getter) Get(ctx context.Context) (reflect.Value, error) {
	v, err := g.try(ctx)
	return v, g.settle(err)
}

// settle makes a cycle the failure of the build.
func (g *getter) settle(err error) error {
	if isBareCycle(err) {
		err = g.b.life.program.buildError(cmp.Or(g.by, g.to), err)
		g.b.fail(err)
	}
	return err
}

func isBareCycle(err error) bool {
	if err == nil {
		return false // before failure is allocated
	}
	var failure *componentError
	return !errors.As(err, &failure)
}

func (g *getter) try(ctx context.Context) (reflect.Value, error) {
	b := g.b
	state, returned, busy := b.use(g.by, g.to)
	switch state {
	case built:
		return b.life.slots.of(g.to), nil
	case off:
		return reflect.Value{}, b.life.program.errorAt("get", g.to, errOff)
	}
	if ctx == nil {
		ctx = context.Background()
	}
	var caller *worker
	if busy { // or else the caller can be no constructor
		caller = b.callingWorker()
	}
	var err error
	switch {
	case caller != nil:
		err = b.force(ctx, caller, g.to)
	case returned && ctx.Done() != nil && state != closed && state != forbidden:
		err = g.forceApart(ctx)
	default:
		err = work(func(w *worker) error { return b.force(ctx, w, g.to) })
	}
	if err != nil {
		return reflect.Value{}, err
	}
	return b.life.slots.of(g.to), nil
}

// forceApart builds on another goroutine, so that the caller can give up while
// the component is still made for the next one. A panic that comes after that is
// left for Close to report.
func (g *getter) forceApart(ctx context.Context) error {
	b := g.b
	if err := ctx.Err(); err != nil {
		return b.life.program.errorAt("get", g.to, err)
	}
	result := make(chan outcome)
	b.countApart(+1)
	go func() {
		defer b.countApart(-1)
		growStack()
		b.forceAndReport(g.to, func(o outcome) {
			select {
			case result <- o:
			case <-ctx.Done():
				if !o.returned {
					b.life.shutdown.report(o.err)
				}
			}
		})
	}()
	select {
	case o := <-result:
		if !o.returned {
			resume(o)
		}
		return o.err
	case <-ctx.Done():
		return b.life.program.errorAt("wait for", g.to, ctx.Err())
	}
}

// growStack makes a new goroutine's stack big enough for a build. The runtime
// would do so halfway through, when it has many frames to move.
//
//go:noinline
func growStack() {
	var room [4 << 10]byte
	runtime.KeepAlive(&room)
}

func (b *builder) countApart(delta int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.apart += delta
	if b.apart == 0 && b.apartDone != nil {
		close(b.apartDone)
		b.apartDone = nil
	}
}

// awaitApart waits for the goroutines of forceApart. Once no step can be built,
// they have only their outcome left to report.
func (b *builder) awaitApart() {
	b.mu.Lock()
	if b.apart > 0 && b.apartDone == nil {
		b.apartDone = make(chan struct{})
	}
	done := b.apartDone
	b.mu.Unlock()
	if done != nil {
		<-done
	}
}

// standIn returns a stand-in for g.to. It goes on forwarding after that is
// closed, as the component itself would: in a cycle, someone has to close last.
func (g *getter) standIn() reflect.Value {
	v, _ := proxy.StandIn(g.to.code.Type, func(ctx context.Context) (reflect.Value, error) {
		if g.b.stateOf(g.to) == closed {
			return g.b.life.slots.of(g.to), nil
		}
		return g.Get(ctx)
	})
	return v
}
