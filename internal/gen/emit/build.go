package emit

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/plan"
)

// buildFunc writes the function that calls the constructors: a switch that has a
// case for each entry with code, in the order of building.
func (w *wiring) buildFunc(entries []*entry) {
	byNode := make([]*entry, len(w.g.Nodes))
	for _, e := range entries {
		byNode[e.n.Index] = e
	}
	var b strings.Builder
	fmt.Fprintf(&b, "// %s builds one component. %s calls it for each, in this order; they are\n// closed in reverse.\n", w.build, w.env.Func)
	fmt.Fprintf(&b, "func %s(%s %s.Step, %s *%s, %s *%s) (%s %s, %s %s) {\n\tswitch %[2]s.Name() {\n",
		w.build, w.s, w.knot("depimpl"), w.e, w.env.Type.Name(), w.h, w.hidden, w.cleanup, w.predeclared("any"), w.err, w.predeclared("error"))
	for _, i := range w.buildOrder() {
		if e := byNode[i]; e != nil && e.code != "" {
			b.WriteString("\tcase " + strconv.Quote(w.key(i)) + ":" + w.comment(i) + "\n")
			b.WriteString(layOutStatements(e.code, e.isPlain()))
		}
	}
	fmt.Fprintf(&b, "\tdefault:\n\t\t%s = %s.Unknown()\n\t}\n\treturn %s, %[1]s\n}\n", w.err, w.s, w.cleanup)
	w.src.Verbatim(b.String())
}

// buildOrder returns the nodes in the order in which their calls are made: the
// conditions first, and what is built on demand last. A call that a helper
// prepares follows the node that it is made on.
func (w *wiring) buildOrder() []int {
	steps := w.plan.Steps
	var roots, later []int
	for i := range steps {
		if steps[i].Role == plan.Condition && steps[i].Eager {
			roots = append(roots, i)
		}
	}
	for _, i := range w.plan.Order {
		if steps[i].Eager && steps[i].Role != plan.Condition {
			roots = append(roots, i)
		} else if !steps[i].Eager {
			later = append(later, i)
		}
	}
	order, _, _ := plan.Sort(len(steps), append(roots, later...), func(i int) (arcs []plan.Arc) {
		for _, e := range steps[i].Needs {
			if e.Strong() {
				arcs = append(arcs, e.Arc())
			}
		}
		return arcs
	})
	preparesCall := func(i int) bool { return steps[i].Role.Helper() && steps[i].Role != plan.Condition }
	return w.follow(order, preparesCall)
}

// follow moves each node that is a follower to just after the node that it serves
// or stands for.
func (w *wiring) follow(order []int, isFollower func(node int) bool) []int {
	followers := map[int][]int{}
	for _, n := range w.g.Nodes {
		if isFollower(n.Index) {
			body := w.plan.Body(n.Of)
			followers[body] = append(followers[body], n.Index)
		}
	}
	moved := make([]int, 0, len(order))
	var add func(i int)
	add = func(i int) {
		moved = append(moved, i)
		for _, follower := range followers[i] {
			add(follower)
		}
	}
	for _, i := range order {
		if !isFollower(i) {
			add(i)
		}
	}
	return moved
}

// comment says when a node is built, what advises it, and how it is started,
// stopped and closed.
func (w *wiring) comment(node int) string {
	step := &w.plan.Steps[node]
	var facts []string
	switch {
	case step.Role.Helper():
	case !step.Needed:
		facts = append(facts, "nothing needs it")
	case !step.Eager:
		facts = append(facts, "built on first use")
	}
	// What is said of a lazy field stands with its constructor.
	field := step
	if step.Role == plan.Body {
		field = &w.plan.Steps[step.Twin]
	}
	var advice []string
	for _, layer := range field.Advice {
		advice = append(advice, w.plan.Steps[layer.Step].Name)
	}
	if len(advice) > 0 {
		facts = append(facts, "advised by "+strings.Join(advice, ", "))
	}
	if field.Local {
		facts = append(facts, "local")
	}
	facts = append(facts, w.plan.BriefFacts(node)...)
	if len(facts) == 0 {
		return ""
	}
	return " // " + strings.Join(facts, "; ")
}
