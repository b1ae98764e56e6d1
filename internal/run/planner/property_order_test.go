package planner_test

import "slices"

// checkBeginning checks that n is built and started after what it needs.
func (c *checker) checkBeginning(n *node) {
	for _, need := range c.needs(n) {
		for _, s := range c.successes(n, building) {
			if built := c.successes(need, building); len(built) == 0 || s.end.before(built[0].end) {
				c.failf("%s is built before %s", n, need)
			}
		}
	}
	for _, s := range c.spansOf(n, starting, running) {
		for _, need := range append(c.needs(n), n) {
			if need.env != n.env || !need.start || s.site == (site{need, starting}) {
				continue
			}
			if started := c.successes(need, starting); len(started) == 0 || s.begin.before(started[0].end) {
				c.failf("%s comes before %s has started", s.site, need)
			}
		}
	}
}

// checkGetsNothingClosed checks that n is not built from what an ancestor had
// closed when the build began. One whose closer has yet to return may be draining,
// and children are still built then.
func (c *checker) checkGetsNothingClosed(n *node) {
	if !c.isBuilt(n) || n.env.parent == nil {
		return
	}
	build := c.calls[slices.IndexFunc(c.calls, func(call *call) bool { return call.env == n.env })]
	for _, need := range slices.Concat(n.params, n.gets) {
		released := len(c.spansOf(need, stopping, closing, cleaning)) > 0
		if released && !slices.ContainsFunc(c.byNode[need], func(s *span) bool { return s.end.time >= build.begin.time }) {
			c.failf("%s is built from %s, which is closed", n, need)
		}
	}
}

// checkOwnEnding checks that n is left alone until its own environment closes, and
// is then stopped, closed and cleaned up in that order.
func (c *checker) checkOwnEnding(n *node) {
	sd := c.shutdowns[n.env]
	for _, s := range c.spansOf(n, draining, stopping, closing, cleaning) {
		if s.begin.time < sd.began {
			c.failf("%s comes before its environment closes, at %v", s.site, sd.began)
		}
		if s.expired {
			c.failf("%s gets a context that has ended", s.site)
		}
	}
	c.checkOrder(c.spansOf(n, starting), c.spansOf(n, stopping))
	c.checkOrder(c.spansOf(n, closing), c.spansOf(n, cleaning))
	inTime := filter(c.spansOf(n, closing, cleaning), func(s *span) bool { return s.begin.time < sd.deadline })
	c.checkOrder(c.spansOf(n, starting, stopping), inTime)
	if !n.stoppedByClosing() {
		c.checkOrder(c.spansOf(n, running), inTime)
	}
}

// checkEndsBeforeItsNeeds checks that nothing is stopped or closed under n, even
// after the deadline. The order of two shutdowns is the program's to keep.
func (c *checker) checkEndsBeforeItsNeeds(n *node) {
	for _, need := range c.needs(n) {
		if c.shutdowns[need.env] != c.shutdowns[n.env] {
			continue
		}
		c.checkOrder(c.byNode[n], c.spansOf(need, closing, cleaning))
		stops := c.spansOf(need, draining, stopping)
		if sd := c.shutdowns[n.env]; !need.env.within(n.env) {
			// From halfway on, an environment tells its runners to stop with no regard
			// for what a constructor has started in a nested one.
			stops = filter(stops, func(s *span) bool { return s.begin.time < sd.began+timeout/2 })
		}
		c.checkOrder(c.spansOf(n, starting, running, stopping), stops)
	}
}

func (c *checker) checkOrder(first, then []*span) {
	for _, a := range first {
		for _, b := range then {
			if b.begin.before(a.end) {
				c.failf("%s begins before %s has ended", b.site, a.site)
			}
		}
	}
}

func (c *checker) checkClosersTakeTurns() {
	closers := filter(c.spans, func(s *span) bool { return s.node.env != nil && (s.step == closing || s.step == cleaning) })
	for i, s := range closers {
		if sd := c.shutdowns[s.node.env]; s.begin.time < sd.deadline {
			earlier := filter(closers[:i], func(e *span) bool { return c.shutdowns[e.node.env] == sd })
			c.checkOrder(earlier, []*span{s})
		}
	}
}
