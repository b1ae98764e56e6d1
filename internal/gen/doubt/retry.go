package doubt

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
)

// This file doubts a Retry inside a transaction, which commits the writes of every attempt.

// A makeup says which of knot's advice the constructor of an advice field uses.
type makeup struct {
	transaction, retry bool
	selective          bool // it applies to some methods only
}

// checkRetries looks at the order of each component's advice.
func (c *bodyChecker) checkRetries() {
	var warned []*graph.Node // a component has its advice once for each of its interfaces
	for _, n := range c.built() {
		tx, retry := c.retryInTransaction(n.Advice)
		tagged := c.g.Subject(n)
		if len(tagged.Tags().Advise) == 0 {
			tagged = c.g.Original(tagged)
		}
		if retry == nil || slices.Contains(warned, tagged) {
			continue
		}
		warned = append(warned, tagged)
		c.warn(tagged, fix{text: "put " + retry.Name + " before " + tx.Name + ", so that each attempt gets a new transaction"},
			"%s repeats a call inside the transaction of %s, so a failed attempt's writes are committed too", retry.Name, tx.Name)
	}
}

// retryInTransaction returns the innermost transaction among layers, and a Retry
// inside it. The Retry is nil if there is none.
func (c *bodyChecker) retryInTransaction(layers []plan.Layer) (tx, retry *graph.Node) {
	var ofTx makeup
	for _, layer := range layers {
		if layer.Step == plan.None || layer.Inherited {
			continue
		}
		n := c.g.Nodes[layer.Step]
		var m makeup
		if source := c.env.Origin(n); source != nil {
			c.readMakeup(&m, source.Object(), 0)
		}
		mayBeApart := m.selective && ofTx.selective
		switch {
		case m.transaction:
			tx, retry, ofTx = n, nil, m
		case m.retry && tx != nil && !mayBeApart:
			retry = n
		}
	}
	return tx, retry
}

// readMakeup adds to m what the advice from a call of fn is made of, as far as can be told.
func (c *bodyChecker) readMakeup(m *makeup, fn types.Object, depth int) {
	if fn == nil || fn.Pkg() == nil {
		return
	}
	path, _ := strings.CutPrefix(fn.Pkg().Path(), graph.Module)
	switch {
	case path == "/advice":
		m.retry = m.retry || fn.Name() == "Retry"
		m.selective = m.selective || fn.Name() == "When"
		return
	case Lends(fn):
		m.transaction = true
		return
	}
	f := c.ownFunction(fn)
	if f == nil || depth == maxCalls {
		return
	}
	for node := range ast.Preorder(f.Body) {
		if called, ok := c.callee(node).(*types.Func); ok && returnsAdvice(called) {
			c.readMakeup(m, called, depth+1)
		}
	}
}
