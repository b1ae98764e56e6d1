package planner_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// How long each call may outlast the deadline.
const (
	overtime = 5 * time.Second
	grace    = 100 * time.Millisecond // for Close
)

// A shutdown is the closing of an environment, and of those nested in it. Its
// times are worked out from the record, and not taken from knot.
type shutdown struct {
	call            *call
	began, deadline time.Duration
}

// findShutdowns returns the shutdown of each environment that the program has
// tried to build.
func (tr *trial) findShutdowns() map[*environment]*shutdown {
	found := map[*environment]*shutdown{}
	for _, c := range tr.calls {
		var began time.Duration
		switch {
		case c.name == "Close":
			found[c.env] = &shutdown{c, c.begin.time, min(c.ctxEnded, c.begin.time+timeout)}
			continue
		case c.name == "Run", c.name == "Start" && c.err != nil:
			began = tr.reasonToStop(c)
		case c.name == "FixEnv" && c.err != nil:
			began = tr.endOfBuilding(c)
		default:
			continue
		}
		found[c.env] = &shutdown{c, began, began + timeout}
	}
	for _, e := range tr.shape.envs {
		if found[e] == nil && e.host != nil {
			found[e] = found[e.host.env]
		}
	}
	return found
}

// reasonToStop returns when Start or Run first had one.
func (tr *trial) reasonToStop(c *call) time.Duration {
	first := min(c.ctxEnded, c.end.time)
	for _, s := range tr.spans {
		if s.node.env == c.env && (s.step == starting || s.step == running) && s.err != nil {
			first = min(first, s.end.time)
		}
	}
	return max(first, c.begin.time)
}

// endOfBuilding returns when a build that failed had no constructor left to wait
// for. A child may or may not have waited for a lazy component of an ancestor, and
// its first step of closing shows that it no longer did.
func (tr *trial) endOfBuilding(c *call) time.Duration {
	own, inherited, firstEnding := c.begin.time, c.begin.time, c.end.time
	if errors.Is(c.err, errCalledOff) {
		own = min(c.ctxEnded, c.end.time)
	}
	for _, s := range tr.spans {
		switch e := s.node.env; {
		case s.step == stopping || s.step == draining || s.step == closing || s.step == cleaning:
			if c.env.fieldOf(s.node) != nil {
				firstEnding = min(firstEnding, s.begin.time)
			}
		case s.step != building:
		case e == c.env:
			own = max(own, s.end.time)
		case c.env.descendsFrom(e) && min(s.end.time, c.ctxEnded) <= c.end.time:
			inherited = max(inherited, min(s.end.time, c.ctxEnded))
		}
	}
	return max(own, min(inherited, firstEnding))
}

// checkDeadline checks that the call returns in time and names what is stuck, and
// that all is closed in the overtime which nothing stuck holds.
func (c *checker) checkDeadline(sd *shutdown) {
	limit := sd.deadline + overtime
	if sd.call.name == "Close" {
		limit = sd.deadline + grace
	}
	if sd.call.end.time > limit {
		c.failf("%s of %s returns after %v", sd.call.name, sd.call.env, limit)
	}

	spans := filter(c.spans, func(s *span) bool { return c.shutdowns[s.node.env] == sd })
	var stuck, held []*node
	for _, s := range spans {
		if sd.call.end.before(s.end) && sd.call.err == nil {
			c.failf("%s of %s returns nil before %s has ended", sd.call.name, sd.call.env, s.site)
		}
		if !c.isStuck(s, sd) {
			continue
		}
		stuck, held = append(stuck, s.node), append(held, c.heldBy(s.node, sd)...)
		ending := s.step == stopping || s.step == closing || s.step == cleaning
		if ending && s.begin.before(sd.call.end) && sd.call.end.before(s.end) {
			c.checkIsNamed(s.node, sd.call)
		}
	}
	for _, s := range spans {
		late := s.begin.time > sd.deadline+overtime
		switch {
		case !late || slices.Contains(held, s.node):
		case slices.Contains(stuck, s.node) && c.waitsForItself(s, sd):
		default:
			c.failf("%s comes after the overtime, though nothing stuck needs it", s.site)
		}
	}
}

// isStuck reports whether a mishap keeps s going after the deadline. A constructor
// may be waiting for another that has one.
func (c *checker) isStuck(s *span, sd *shutdown) bool {
	delayed := slices.ContainsFunc(c.faults, func(f fault) bool { return f.site == s.site && f.mishap.takes > quick })
	return (delayed || s.step == building) && s.end.time > sd.deadline
}

// waitsForItself reports whether s has to wait for its own component, which is
// stuck. A closer does not wait for one that is still stopping.
func (c *checker) waitsForItself(s *span, sd *shutdown) bool {
	waitedFor := []step{building}
	switch s.step {
	case closing:
	case cleaning:
		waitedFor = append(waitedFor, closing)
	default:
		return true
	}
	return slices.ContainsFunc(c.spansOf(s.node, waitedFor...), func(own *span) bool { return own.end.time > sd.deadline })
}

// heldBy returns what may stay open while n is stuck: all that it could use, and
// all that the constructors of the environments around it could.
func (c *checker) heldBy(n *node, sd *shutdown) []*node {
	uses := func(m *node) []*node { return slices.Concat(m.params, m.gets, m.keeps, m.after) }
	first := uses(n)
	for e := n.env; e != sd.call.env; e = e.host.env {
		first = append(first, uses(e.host)...)
	}
	return reach(n, func(m *node) []*node {
		if m == n {
			return first
		}
		return append(uses(m), m.members()...)
	})
}

// checkIsNamed checks that the error of a call names n, or the field that n is
// nested in. A panic has no room for that, and a hidden component has no name.
func (c *checker) checkIsNamed(n *node, call *call) {
	n = call.env.fieldOf(n)
	if !call.panicked && !n.hidden && !strings.Contains(fmt.Sprint(call.err), n.name) {
		c.failf("%s of %s does not name %s, which is stuck", call.name, call.env, n)
	}
}
