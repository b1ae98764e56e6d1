package planner_test

import (
	"context"
	"errors"
	"slices"

	"github.com/knot/knot/dep"
	"github.com/knot/knot/env"
)

// checkFaultsAreReported checks that each error and panic reaches the program. A
// last Close will do only for a component that the others left stuck.
func (c *checker) checkFaultsAreReported() {
	for _, i := range c.injected {
		late := c.outlasts(i.site.node, c.shutdowns[i.site.node.env].call)
		reported := slices.ContainsFunc(c.calls, func(call *call) bool {
			counts := call.env == nil && late || call.env != nil && call.env.host == nil
			return counts && errors.Is(call.err, i)
		})
		if !reported && !c.mayBeLost(i) && !c.wasGivenUp(i) {
			c.failf("nobody reports that %s", i.fault)
		}
	}
}

// outlasts reports whether n is still at work when the call returns. A nested
// environment reports as one component.
func (c *checker) outlasts(n *node, call *call) bool {
	return slices.ContainsFunc(c.spans, func(s *span) bool {
		return s.end.time >= call.end.time && call.env.fieldOf(s.node) == call.env.fieldOf(n)
	})
}

// wasGivenUp reports whether i is the error of a lazy build whose caller had
// stopped waiting. The next caller tries again. A panic is still to be reported.
func (c *checker) wasGivenUp(i *injected) bool {
	onDemand := i.site.step == building && !c.shape.isRoot(i.site.node)
	return onDemand && i.mishap.fails && slices.ContainsFunc(c.calls, func(call *call) bool {
		return errors.Is(call.err, context.Canceled) && call.ctxEnded <= i.at.time && i.at.time-quick <= call.end.time
	})
}

// mayBeLost reports whether i belongs to a build that has failed for another
// reason, and so leaves no lifecycle that could tell of i.
func (c *checker) mayBeLost(i *injected) bool {
	n := i.site.node
	return slices.ContainsFunc(c.calls, func(call *call) bool {
		if call.err == nil || errors.Is(call.err, i) || call.env == nil {
			return false
		}
		leavesNothing := call.name == "FixEnv" || call.env.host != nil
		failsConstructor := slices.ContainsFunc(c.spans, func(s *span) bool {
			return s.node.env == call.env && s.step == building && errors.Is(s.err, i)
		})
		during := call.begin.before(i.at) && i.at.time <= call.end.time+quick
		failsInAncestor := i.site.step == building && call.env.descendsFrom(n.env) && during
		switch {
		case !leavesNothing:
			return false
		case failsConstructor && call.env.parallel > 1:
			return true // the first failure stands for all
		case failsInAncestor && call.env.parallel > 1:
			return i.mishap.fails || call.panicked
		case !n.env.within(call.env):
			return false
		}
		return call.panicked || c.outlasts(n, call) // a panic has one value; a rollback ends
	})
}

// checkNothingElseFails checks that knot has no panic of its own, and that no call
// fails without a fault.
func (c *checker) checkNothingElseFails() {
	for _, call := range c.calls {
		switch {
		case call.panicked && !errors.As(call.err, new(*injected)):
			c.failf("%s of %s panics: %v", call.name, call.env, call.err)
		case call.err == nil || len(c.faults) > 0:
		case call.env != nil && call.env.host != nil: // its error is its constructor's
		case call.name == "Get" && errors.Is(call.err, dep.ErrMissing): // it is off
		case errors.Is(call.err, env.ErrClosed) && call.env.comesLate():
		default:
			c.failf("%s of %s fails: %v", call.name, call.env, call.err)
		}
	}
}

// comesLate reports whether e is built when one of its ancestors has been closed.
func (e *environment) comesLate() bool {
	return e != nil && (e.late || e.parent.comesLate())
}
