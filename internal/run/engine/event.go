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
// into the environment.
type events struct {
	mu         sync.Mutex
	queue      []Event
	delivering bool
	buildTimes map[int]time.Duration // by node
}

// now reads the clock only if someone is told the time.
func (l *Life) now() (t time.Time) {
	if l.events != nil {
		t = time.Now()
	}
	return t
}

// observe reports the end of what began at start.
func (l *Life) observe(op string, s *step, start time.Time, err error) {
	e := l.events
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
	if e.queue = append(e.queue, event); e.delivering {
		return
	}
	e.delivering = true
	defer func() { e.delivering = false }()
	for len(e.queue) > 0 {
		event, e.queue = e.queue[0], e.queue[1:]
		l.deliver(event)
	}
}

// observeApart is observe for goroutines of the engine's own, where nobody could
// recover an observer's panic. That becomes an error of Close.
func (l *Life) observeApart(op string, s *step, start time.Time, err error) {
	if l.events == nil {
		return
	}
	guard(func() error { l.observe(op, s, start, err); return nil }, func(failure error) {
		if failure != nil {
			l.closeFailed(l.errorAt("observe", s, failure))
		}
	})
}

func (l *Life) deliver(event Event) {
	l.events.mu.Unlock()
	defer l.events.mu.Lock()
	for _, f := range l.settings.Observers {
		f(event)
	}
}
