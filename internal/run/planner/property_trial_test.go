package planner_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/knot/knot/env"
	"github.com/knot/knot/test/support/synctest"
)

// A trial is one life of a shape, and the record of it.
type trial struct {
	shape    *shape
	faults   []fault
	settings reflect.Value
	epoch    time.Time
	lives    []*env.Lifecycle // that the program holds

	mu       sync.Mutex // guards the fields below, and the insides of spans and calls
	ticks    int
	spans    []*span
	calls    []*call
	happened []site // of faults
	injected []*injected
	values   map[*node]resource
	cancel   func() // of the program's present call
}

// A moment has a tick, which orders those of one time.
type moment struct {
	tick int
	time time.Duration
}

func (m moment) before(other moment) bool { return m.tick < other.tick }

// A span is one call that knot has made to a component.
type span struct {
	site
	begin, end moment
	expired    bool  // its context was past its deadline at the beginning
	err        error // errPanicked if it did not return
}

// A call is one that the program has made to knot.
type call struct {
	env        *environment // nil for a last Close
	name       string
	begin, end moment
	ctxEnded   time.Duration // never, if its context outlived it
	err        error         // or what it panicked with
	panicked   bool
}

const never = 1000 * hung

var (
	errPanicked  = errors.New("panicked")
	errCalledOff = errors.New("the program has called it off")
)

// try runs the program of s. The bubble panics if a goroutine is left.
func try(t *testing.T, s *shape, faults []fault) *trial {
	tr := &trial{shape: s, faults: faults, values: map[*node]resource{}}
	defer func() {
		if value := recover(); value != nil {
			panic(fmt.Sprintf("%v\nwith the faults %v\n\n%s\n%s", value, faults, s, tr))
		}
	}()
	synctest.Test(t, func(*testing.T) {
		tr.epoch = time.Now()
		file := newPart[settings](tr, s.file)
		tr.values[s.file], tr.settings = file, reflect.ValueOf(&settings{A: s.a, b: s.b, File: file})
		tr.live(s.root, tr.settings)

		// What comes of a hang is left for a last Close to report.
		time.Sleep(10 * hung)
		for _, life := range tr.lives {
			_ = tr.call(context.Background(), nil, "last Close", timeout, life.Close)
		}
	})
	return tr
}

// live takes e from its build to its closing, with its child in between.
func (tr *trial) live(e *environment, input reflect.Value) {
	ctx := context.Background()
	built, life, err := tr.launch(ctx, e, []reflect.Value{input})
	if err != nil {
		return
	}
	for _, n := range e.nodes {
		if n.asked {
			_ = tr.call(ctx, e, "Get", 2*timeout, func(ctx context.Context) error { return get(ctx, built.Elem().FieldByName(n.name)) })
		}
	}
	if e.child != nil && !e.child.late {
		tr.live(e.child, built)
	}
	if e.runs {
		_ = tr.call(ctx, e, "Run", 2*timeout, life.Run)
	} else {
		_ = tr.call(ctx, e, "Close", timeout, life.Close)
	}
	if e.child != nil && e.child.late {
		time.Sleep(quick)
		tr.live(e.child, built)
	}
}

// launch builds e, and starts it if it is to be.
func (tr *trial) launch(ctx context.Context, e *environment, inputs []reflect.Value) (built reflect.Value, life *env.Lifecycle, err error) {
	err = tr.call(ctx, e, "FixEnv", 2*timeout, func(ctx context.Context) (err error) {
		built, life, err = tr.fix(ctx, e, inputs)
		return err
	})
	if err != nil {
		return built, nil, err
	}
	if e.host == nil {
		tr.lives = append(tr.lives, life)
	}
	if e.starts {
		err = tr.call(ctx, e, "Start", 2*timeout, life.Start)
	}
	return built, life, err
}

// call records f, whose context lasts no longer than limit, nor than f. The calls
// on a nested environment are a constructor's, so they pass a panic on.
func (tr *trial) call(ctx context.Context, e *environment, name string, limit time.Duration, f func(context.Context) error) (err error) {
	nested := e != nil && e.host != nil
	if !nested {
		limited, release := context.WithTimeoutCause(ctx, limit, errCalledOff)
		defer release()
		var cancel context.CancelCauseFunc
		ctx, cancel = context.WithCancelCause(limited)
		tr.locked(func() { tr.cancel = func() { cancel(errCalledOff) } })
	}
	c := &call{env: e, name: name, ctxEnded: never}
	tr.locked(func() { c.begin, tr.calls = tr.now(), append(tr.calls, c) })
	defer context.AfterFunc(ctx, func() { tr.locked(func() { c.ctxEnded = tr.now().time }) })()
	defer func() {
		value := recover()
		if value != nil {
			cause, _ := value.(error)
			err = cmp.Or(cause, fmt.Errorf("%v", value))
		}
		tr.locked(func() { c.end, c.err, c.panicked = tr.now(), err, value != nil })
		if value != nil && nested {
			panic(value)
		}
	}()
	return f(ctx)
}

// record makes a span of f.
func (tr *trial) record(ctx context.Context, at site, f func() error) error {
	s := &span{site: at, expired: errors.Is(ctx.Err(), context.DeadlineExceeded)}
	tr.locked(func() { s.begin, tr.spans = tr.now(), append(tr.spans, s) })
	err := errPanicked
	defer tr.locked(func() { s.end, s.err = tr.now(), err })
	err = f()
	return err
}

func (tr *trial) locked(f func()) {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	f()
}

// now returns a new moment. The caller holds mu.
func (tr *trial) now() moment {
	tr.ticks++
	return moment{tr.ticks, time.Since(tr.epoch)}
}

func (tr *trial) takeMishap(at site) mishap {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	for _, f := range tr.faults {
		if f.site == at && !slices.Contains(tr.happened, at) {
			tr.happened = append(tr.happened, at)
			return f.mishap
		}
	}
	return mishap{takes: quick}
}

func (tr *trial) inject(f fault) error {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	i := &injected{f, tr.now()}
	tr.injected = append(tr.injected, i)
	return i
}

func (tr *trial) cancelCall() { tr.locked(func() { tr.cancel() }) }

func (tr *trial) setValue(n *node, v resource) { tr.locked(func() { tr.values[n] = v }) }

func (tr *trial) valueOf(n *node) resource {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	return tr.values[n]
}

// sites returns those that the trial has come to, in an order that no scheduling
// can change.
func (tr *trial) sites() []site {
	var sites []site
	for _, s := range tr.spans {
		sites = append(sites, s.site)
	}
	slices.SortFunc(sites, func(a, b site) int { return strings.Compare(a.String(), b.String()) })
	return slices.Compact(sites)
}

func (tr *trial) String() string {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	lines := make([]string, tr.ticks+1)
	add := func(begin, end moment, what string, err error) {
		text, _, _ := strings.Cut(fmt.Sprint(err), "\n\n") // without a stack
		lines[begin.tick] = fmt.Sprintf("%v\t%s\n", begin.time, what)
		lines[end.tick] = fmt.Sprintf("%v\t%s ends: %q\n", end.time, what, text)
	}
	for _, s := range tr.spans {
		add(s.begin, s.end, s.String(), s.err)
	}
	for _, c := range tr.calls {
		add(c.begin, c.end, fmt.Sprint(c.name, " ", c.env), c.err)
	}
	return strings.Join(lines[1:], "")
}
