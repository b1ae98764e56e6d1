package diagram

import (
	"fmt"
	"slices"
	"strings"
)

// The sizes of an answer in brief.
const (
	mostLines     = 40 // of an answer that is given whole unasked
	mostExplained = 3  // components that a query names
	mostListed    = 10 // lines of one kind
)

// WhyInBrief is Why if that is short. Otherwise it gives, for the first components
// that query names, only what needs each directly and one path from it.
func WhyInBrief(query string, graphs ...Graph) (string, error) {
	whole, err := Why(query, graphs...)
	if err != nil || strings.Count(whole, "\n") <= mostLines {
		return whole, err
	}
	var b strings.Builder
	var others []string
	explained := 0
	for gi, nodes := range find(query, graphs) {
		w := newWalk(&b, graphs[gi], title(graphs[gi], graphs))
		for _, i := range nodes {
			if explained == mostExplained {
				others = append(others, w.head(i))
				continue
			}
			explained++
			w.explainInBrief(i)
			b.WriteByte('\n')
		}
	}
	if len(others) > 0 {
		b.WriteString("It also names:\n\t" + strings.Join(first(others), "\n\t") + "\n\n")
	}
	b.WriteString("This is in brief; depgen why -all gives every path.\n")
	return b.String(), nil
}

// first returns the first few lines, and then a count of the rest.
func first(lines []string) []string {
	if len(lines) <= mostListed+1 {
		return lines
	}
	return append(slices.Clip(lines[:mostListed]), fmt.Sprintf("and %d more", len(lines)-mostListed))
}

func (w *walk) explainInBrief(i int) {
	w.out.WriteString(w.head(i) + "\n")
	var direct []string
	for _, e := range w.consumers[i] {
		direct = append(direct, relation(e.Kind)+" "+place(w.g.Nodes[e.From]))
	}
	if len(direct) == 0 {
		direct = []string{w.unneeded(i)}
	}
	for _, line := range slices.Concat(first(w.origin(i)), first(direct)) {
		w.line(0, line)
	}
	path, total := w.shortestPath(i)
	if total == len(w.consumers[i]) {
		return
	}
	w.line(0, fmt.Sprintf("%d components need it, %d of them directly; the shortest path to the top:", total, len(w.consumers[i])))
	var steps []string
	for _, e := range path {
		steps = append(steps, relation(e.Kind)+" "+place(w.g.Nodes[e.From]))
	}
	for _, step := range first(steps) {
		w.line(1, step)
	}
}

// shortestPath returns the edges from node i to the nearest node that nothing needs,
// or to the furthest if there is none, and how many nodes need i at any remove.
func (w *walk) shortestPath(i int) (path []Edge, total int) {
	via := map[int]Edge{i: {}}
	queue := []int{i}
	for k := 0; k < len(queue); k++ {
		for _, e := range w.consumers[queue[k]] {
			if _, seen := via[e.From]; !seen {
				via[e.From], queue = e, append(queue, e.From)
			}
		}
	}
	end := slices.IndexFunc(queue, func(n int) bool { return len(w.consumers[n]) == 0 && !w.g.Nodes[n].Unused })
	if end < 0 {
		end = len(queue) - 1
	}
	for n := queue[end]; n != i; n = via[n].To {
		path = append(path, via[n])
	}
	slices.Reverse(path)
	return path, len(queue) - 1
}
