package planner_test

import (
	"fmt"
	"slices"
	"strings"
)

// A checker reads a trial that is over.
type checker struct {
	*trial
	byNode    map[*node][]*span
	shutdowns map[*environment]*shutdown
	broken    []string
}

// brokenPromises returns what is wrong with the trial.
func (tr *trial) brokenPromises() string {
	c := &checker{trial: tr, byNode: map[*node][]*span{}, shutdowns: tr.findShutdowns()}
	for _, s := range tr.spans {
		c.byNode[s.node] = append(c.byNode[s.node], s)
	}
	c.checkWhatIsBuilt()
	c.checkCounts(tr.shape.file)
	for _, n := range tr.shape.nodes {
		c.checkCounts(n)
		c.checkBeginning(n)
		c.checkGetsNothingClosed(n)
		c.checkOwnEnding(n)
		c.checkEndsBeforeItsNeeds(n)
	}
	c.checkClosersTakeTurns()
	for _, e := range tr.shape.envs {
		if sd := c.shutdowns[e]; sd != nil && sd.call.env == e {
			c.checkDeadline(sd)
		}
	}
	c.checkFaultsAreReported()
	c.checkNothingElseFails()
	return strings.Join(c.broken, "\n")
}

func (c *checker) failf(format string, args ...any) {
	c.broken = append(c.broken, fmt.Sprintf(format, args...))
}

func (c *checker) spansOf(n *node, steps ...step) []*span {
	return filter(c.byNode[n], func(s *span) bool { return slices.Contains(steps, s.step) })
}

func (c *checker) successes(n *node, at step) []*span {
	return filter(c.spansOf(n, at), func(s *span) bool { return s.err == nil })
}

func (c *checker) isBuilt(n *node) bool { return len(c.successes(n, building)) > 0 }

// needs returns what n relies on, at any depth.
func (c *checker) needs(n *node) []*node {
	return reach(n, func(m *node) []*node {
		direct := slices.Concat(m.params, m.gets, filter(m.after, c.shape.isOn))
		if m != n {
			direct = append(direct, filter(m.members(), c.isBuilt)...)
		}
		return direct
	})
}

// checkWhatIsBuilt checks that nothing is built that is off or that nobody wants,
// and that all the rest is if nothing goes wrong.
func (c *checker) checkWhatIsBuilt() {
	wanted := map[*node]bool{}
	for _, call := range c.calls {
		if call.name != "FixEnv" {
			continue
		}
		for _, n := range call.env.nodes {
			if c.shape.isRoot(n) || n.asked && call.env.host == nil && c.shape.isOn(n) {
				for _, m := range append(reach(n, func(m *node) []*node { return slices.Concat(m.params, m.gets) }), n) {
					wanted[m] = true
				}
			}
		}
	}
	smooth := len(c.faults) == 0 && !slices.ContainsFunc(c.shape.envs, func(e *environment) bool { return e.late })
	for _, n := range c.shape.nodes {
		switch {
		case !wanted[n] && len(c.byNode[n]) > 0:
			c.failf("%s is built, though it is off or nothing needs it", n)
		case wanted[n] && smooth && !c.isBuilt(n):
			c.failf("%s is not built", n)
		}
	}
}

// checkCounts checks that what was started is stopped once, and that what was
// opened is closed once. A Close that comes by way of another component counts for
// the owner, so it is one too many.
func (c *checker) checkCounts(n *node) {
	built := c.isBuilt(n)
	started := len(c.successes(n, starting))+len(c.spansOf(n, running)) > 0
	hasCloser := n.close == "Close" || n.form == opens && n.close == "" && !n.cleanup
	expect := func(at step, once bool) {
		if got := len(c.spansOf(n, at)); got > 1 || (got == 1) != once {
			c.failf("%s is called %d times", site{n, at}, got)
		}
	}
	expect(stopping, started && n.stop)
	expect(closing, built && hasCloser)
	expect(cleaning, built && n.cleanup && n.close != "-")
	if len(c.successes(n, building)) > 1 || len(c.spansOf(n, starting)) > 1 || len(c.spansOf(n, running)) > 1 {
		c.failf("%s is built, started or run twice", n)
	}

	if built && len(c.faults) == 0 && c.shutdowns[n.env].call.name != "FixEnv" {
		launched := n.env.starts || n.env.runs && n.env.host == nil
		expect(starting, launched && n.start)
		expect(running, launched && n.run != "")
	}
}
