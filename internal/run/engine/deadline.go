package engine

import (
	"context"
	"slices"
	"time"
)

// This file has what a shutdown does when time runs short: halfway to the
// deadline, and at it.

// hurryAtHalfway sets the timer that calls hurry. It is called before any step's
// turn.
func (sd *shutdown) hurryAtHalfway(ctx context.Context, deadline time.Time) *time.Timer {
	half := time.Until(deadline) / 2
	sd.halfway = time.Now().Add(half)
	sd.closerFree = make(chan struct{}, 1)
	sd.closerFree <- struct{}{}
	return time.AfterFunc(half, func() { sd.hurry(ctx) })
}

// halfwayFor returns when the context of a component ends that is told to stop
// now, and has until ctx ends. One that is told late gets half of what is left.
func (sd *shutdown) halfwayFor(ctx context.Context) (time.Time, bool) {
	deadline, ok := ctx.Deadline()
	if ok && time.Now().Before(sd.halfway) {
		return sd.halfway, true
	}
	return time.Now().Add(time.Until(deadline) / 2), ok
}

// hurry keeps a runner that is slow to stop from holding back the others, until
// the deadline or the end of the shutdown.
func (sd *shutdown) hurry(ctx context.Context) {
	for ctx.Err() == nil {
		phases, changed := sd.snapshot()
		if sd.doneSignal() == nil {
			return
		}
		all := sd.life.running.progress()
		var again <-chan time.Time
		if since, found := stoppingSince(all, phases); found {
			if wait := patience - time.Since(since); wait > 0 {
				again = time.After(wait)
			} else {
				sd.tellUnneeded(ctx, all, phases)
			}
		}
		select {
		case <-changed:
		case <-again:
		case <-ctx.Done():
		}
	}
}

// working reports whether an activity may still use what it needs. A server whose
// Shutdown is draining does, though its run method has returned.
func working(p progress, at phase) bool {
	if p.byClosing && at == closing {
		return true
	}
	return !p.over
}

// stoppingSince returns when the runner whose turn it is was told to stop, if it
// is still at it.
func stoppingSince(all map[*step]progress, phases []phase) (since time.Time, found bool) {
	for s, p := range all {
		if p.runner && !p.toldAt.IsZero() && phases[s.turn] == closing && working(p, closing) && (!found || p.toldAt.Before(since)) {
			since, found = p.toldAt, true
		}
	}
	return since, found
}

// tellUnneeded tells each runner to stop that nothing which is working needs. One
// that is stopped by closing it also waits until no closer is running, and until
// all that needs it has been closed.
func (sd *shutdown) tellUnneeded(ctx context.Context, all map[*step]progress, phases []phase) {
	program := sd.life.program
	needed := sd.schedule.HeldBy(func(i int) bool {
		s := program.step(i)
		p, ok := all[s]
		return ok && working(p, phases[s.turn])
	})
	underOpen := sd.schedule.HeldBy(func(i int) bool {
		s := program.step(i)
		_, active := all[s]
		mayClose := s.Close.Owned && s.resource != none
		return (active || mayClose) && phases[s.turn] <= closing
	})
	closerFree := len(sd.closerFree) > 0
	for _, s := range sd.order {
		switch p := all[s]; {
		case !p.runner || !p.toldAt.IsZero() || needed[s.index]:
		case !p.byClosing:
			sd.life.running.tell(ctx, s)
		case closerFree && !underOpen[s.index] && sd.take(s):
			closerFree = false
			go sd.tearDown(ctx, s)
		}
	}
}

// acquireCloser waits until no other closer is running, or until the deadline. It
// reports whether the caller must call releaseCloser.
func (sd *shutdown) acquireCloser(ctx context.Context) bool {
	if sd.closerFree == nil {
		return false
	}
	select {
	case <-sd.closerFree:
		return true
	case <-ctx.Done():
		return false
	}
}

func (sd *shutdown) releaseCloser() { sd.closerFree <- struct{}{} }

// closeLate closes what is left at the deadline. It keeps the order, but passes
// over what a stuck step needs, and waits only a moment for each of the others.
func (sd *shutdown) closeLate(ctx context.Context) {
	for {
		phases, changed := sd.snapshot()
		if !slices.Contains(phases, waiting) {
			return
		}
		s := sd.firstUnheld(phases)
		if s == nil {
			<-changed
			continue
		}
		if sd.take(s) {
			done := make(chan struct{})
			go func() {
				defer close(done)
				sd.tearDown(ctx, s)
			}()
			waitFor(done, patience)
		}
	}
}

// firstUnheld returns the first waiting step that no closing one needs, or nil.
func (sd *shutdown) firstUnheld(phases []phase) *step {
	var held []bool
	if slices.Contains(phases, closing) {
		held = sd.schedule.HeldBy(func(i int) bool {
			s := sd.life.program.step(i)
			return s.turn != none && phases[s.turn] == closing
		})
	}
	for _, s := range sd.order {
		if phases[s.turn] == waiting && (held == nil || !held[s.index]) {
			return s
		}
	}
	return nil
}

func (sd *shutdown) markLate() {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	sd.lateAt = time.Now()
}

func (sd *shutdown) isLate() bool {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	return !sd.lateAt.IsZero()
}

// lateFor returns how long ago the deadline passed, or 0.
func (sd *shutdown) lateFor() time.Duration {
	sd.mu.Lock()
	defer sd.mu.Unlock()
	if sd.lateAt.IsZero() {
		return 0
	}
	return time.Since(sd.lateAt)
}
