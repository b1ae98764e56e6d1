package engine

import (
	"sync"
	"time"

	"github.com/knot/knot/internal/model/plan"
)

// Event has the fields of env.Event.
type Event struct {
	Op        string
	Component string
	Duration  time.Duration
	Err       error
}

// events hands events to the observers one at a time. An event that arises
// meanwhile is left to the goroutine that is at it, so an observer may call
// into the environment. A nil *events does nothing.
type events struct {
	observers []func(Event)

	mu         sync.Mutex // guards the fields below
	queue      []Event
	delivering bool
	buildTimes map[int]time.Duration // by step
}

func newEvents(observers []func(Event)) *events {
	return &events{observers: observers, buildTimes: map[int]time.Duration{}}
}

// now reads the clock only if someone is told the time.
func (e *events) now() (t time.Time) {
	if e != nil {
		t = time.Now()
	}
	return t
}

// report tells of the end of what began at start.
func (e *events) report(op string, s *step, start time.Time, err error) {
	if e == nil {
		return
	}
	event := Event{Op: op, Component: s.Name, Duration: time.Since(start), Err: err}
	if s.Role == plan.Hidden || s.Role == plan.Binding {
		event.Component = s.Type.String()
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if op == "build" {
		e.buildTimes[s.index] = event.Duration
	}
	e.queue = append(e.queue, event)
	if e.delivering {
		return
	}
	e.delivering = true
	defer func() { e.delivering = false }()
	for len(e.queue) > 0 {
		event, e.queue = e.queue[0], e.queue[1:]
		e.deliver(event)
	}
}

func (e *events) deliver(event Event) {
	e.mu.Unlock()
	defer e.mu.Lock()
	for _, f := range e.observers {
		f(event)
	}
}

func (e *events) buildTime(step int) time.Duration {
	if e == nil {
		return 0
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.buildTimes[step]
}

// reportApart is events.report for goroutines of the engine's own, where nobody
// could recover an observer's panic. That becomes an error of Close.
func (l *Life) reportApart(op string, s *step, start time.Time, err error) {
	if l.events == nil {
		return
	}
	Guard(func() error {
		l.events.report(op, s, start, err)
		return nil
	}, func(failure error, _ bool) {
		if failure != nil {
			l.shutdown.report(l.program.errorAt("observe", s, failure))
		}
	})
}
