package emit

import (
	"fmt"
	"maps"
	"slices"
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

// buildOrder returns the nodes in the order in which their calls are made: what
// conditions read comes first, and what is built on demand last. A call that a
// helper prepares follows the node that it is made on.
func (w *wiring) buildOrder() []int {
	steps := w.plan.Steps
	var first, eager, later []int
	for _, i := range w.plan.Order {
		if steps[i].Role == plan.Condition && steps[i].Eager {
			first = append(first, w.holder(steps[i].Of))
		}
		if steps[i].Eager {
			eager = append(eager, i)
		} else {
			later = append(later, i)
		}
	}
	order, _, _ := plan.Sort(len(steps), slices.Concat(first, eager, later), func(i int) (arcs []plan.Arc) {
		for _, e := range steps[i].Needs {
			if e.Strong() {
				arcs = append(arcs, e.Arc())
			}
		}
		return arcs
	})
	leaders := map[int]int{}
	for i, s := range steps {
		if s.Role.Helper() && s.Role != plan.Condition {
			leaders[i] = w.plan.Body(s.Of)
		}
	}
	return follow(order, leaders)
}

// holder returns the node that a selected field is in, and any other itself.
func (w *wiring) holder(node int) int {
	for w.plan.Steps[node].Source == plan.Select {
		node = w.plan.Steps[node].Of
	}
	return node
}

// follow moves each node that has a leader to just after that, behind the nodes
// of lower index that have the same one.
func follow(order []int, leaders map[int]int) []int {
	followers := map[int][]int{}
	for _, i := range slices.Sorted(maps.Keys(leaders)) {
		followers[leaders[i]] = append(followers[leaders[i]], i)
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
		if _, isFollower := leaders[i]; !isFollower {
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
