package doubt

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts a Retry inside a transaction, which commits the writes of every attempt.

// An effect is what one of knot's advice does to the calls beneath it.
type effect int

const (
	retries   effect = iota
	transacts        // on every method
	unclear          // it may begin a transaction or a savepoint, as advice.When may
)

// checkRetries looks at the order of each component's advice.
func (c *bodyChecker) checkRetries() {
	var warned []*graph.Node // a component has its advice once for each of its interfaces
	for _, n := range c.built() {
		tx, retry := c.retryInTransaction(n.Advice)
		if retry == nil {
			continue
		}
		tagged := c.g.Subject(n)
		if len(tagged.Tags().Advise) == 0 {
			tagged = c.g.Original(tagged)
		}
		if slices.Contains(warned, tagged) {
			continue
		}
		warned = append(warned, tagged)
		order := "put " + retry.Name + " before " + tx.Name
		if tx == retry {
			order = "put the Retry first in the chain of " + tx.Name
		}
		c.warn(tagged, fix{text: order + ", so that each attempt gets a new transaction"},
			"it is retried inside the transaction of %s, so a failed attempt's writes are committed too", tx.Name)
	}
}

// retryInTransaction returns the fields of the innermost transaction among layers, and
// of a Retry inside it. The second is nil if there is none.
func (c *bodyChecker) retryInTransaction(layers []plan.Layer) (tx, retry *graph.Node) {
	isConditional := func(n *graph.Node) bool { return c.env.Plan.Steps[n.Index].Conditional }
	for _, layer := range layers {
		if layer.Step == plan.None || layer.Inherited {
			continue
		}
		n := c.g.Nodes[layer.Step]
		source := c.env.Origin(c.g.Original(n))
		if source == nil {
			continue
		}
		for _, e := range c.effectsOf(source.Object(), 0) {
			switch {
			case e == transacts:
				tx, retry = n, nil
			case e == unclear:
				tx, retry = nil, nil
			case tx != nil && (tx == n || !isConditional(tx) || !isConditional(n)):
				retry = n
			}
		}
	}
	return tx, retry
}

// effectsOf returns those of the advice from a call of fn, outermost first, as far as
// can be told.
func (c *bodyChecker) effectsOf(fn types.Object, depth int) []effect {
	switch {
	case isKnotFunc(fn, "advice", "Retry"):
		return []effect{retries}
	case makesTransactions(fn):
		return []effect{transacts}
	}
	f := c.ownFunction(fn)
	if f == nil || depth == maxCalls {
		return nil
	}
	results := f.results(0)
	if len(results) != 1 || mentionsReadOnly(f) {
		return c.vagueEffects(f, results, depth)
	}
	return c.effectsIn(f, results[0], depth)
}

// effectsIn is effectsOf for an expression in f.
func (c *bodyChecker) effectsIn(f *function, e ast.Expr, depth int) (effects []effect) {
	call, ok := f.value(e).(*ast.CallExpr)
	if !ok {
		return nil
	}
	switch fn := c.callee(call); {
	case isKnotFunc(fn, "advice", "When") && len(call.Args) > 0:
		return c.vagueEffects(f, call.Args[1:], depth)
	case isKnotFunc(fn, "advice", "Chain"):
		for _, arg := range call.Args {
			effects = append(effects, c.effectsIn(f, arg, depth)...)
		}
		return effects
	default:
		return c.effectsOf(fn, depth+1)
	}
}

// vagueEffects is effectsIn for advice that may not apply to a call that writes.
func (c *bodyChecker) vagueEffects(f *function, advice []ast.Expr, depth int) []effect {
	isNoRetry := func(e effect) bool { return e != retries }
	for _, e := range advice {
		if slices.ContainsFunc(c.effectsIn(f, e, depth), isNoRetry) {
			return []effect{unclear}
		}
	}
	return nil
}

// mentionsReadOnly reports whether f may ask for a transaction that cannot write. Both
// database/sql and pgx have that word for it.
func mentionsReadOnly(f *function) bool {
	for node := range ast.Preorder(f.Body) {
		if id, ok := node.(*ast.Ident); ok && id.Name == "ReadOnly" {
			return true
		}
	}
	return false
}
