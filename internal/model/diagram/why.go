package diagram

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// maxDepth is how far a tree of consumers is indented before it is continued
// further down. Without it a long chain would print quadratically many spaces.
const maxDepth = 24

// Why says who provides each component that query names, and each path that
// needs it. The error, a diag.Problem, is for a query that names none.
//
// The paths form a tree in which a component's consumers are listed once, so
// the text grows with the edges, however many paths they make.
func Why(query string, graphs ...Graph) (string, error) {
	found := find(query, graphs)
	if found == nil {
		return "", notFound(query, graphs)
	}
	var b strings.Builder
	for gi, nodes := range found {
		if len(nodes) == 0 {
			continue
		}
		w := newWalk(&b, graphs[gi], title(graphs[gi], graphs))
		for _, i := range nodes {
			if b.Len() > 0 {
				b.WriteByte('\n')
			}
			w.explain(i)
		}
	}
	return b.String(), nil
}

type walk struct {
	out       *strings.Builder
	g         Graph
	title     string
	needs     [][]Edge // by From
	consumers [][]Edge // by To
	listed    []bool   // its consumers have been printed, or are in later
	later     []int
	reader    int // the first node that takes the environment, or -1
}

func newWalk(out *strings.Builder, g Graph, title string) *walk {
	n := len(g.Nodes)
	w := &walk{out: out, g: g, title: title, needs: make([][]Edge, n), consumers: make([][]Edge, n), listed: make([]bool, n)}
	w.reader = slices.IndexFunc(g.Nodes, func(n Node) bool { return n.TakesEnv })
	for _, e := range g.DistinctEdges() {
		w.needs[e.From] = append(w.needs[e.From], e)
		w.consumers[e.To] = append(w.consumers[e.To], e)
	}
	return w
}

func (w *walk) line(depth int, text string) {
	w.out.WriteString("\t" + strings.Repeat("  ", depth) + text + "\n")
}

// head names node i with its graph, its type and its position.
func (w *walk) head(i int) string {
	n := w.g.Nodes[i]
	if n.Name == "" {
		return diag.At(w.title+": "+n.typeName(), n.Pos)
	}
	return diag.At(w.title+"."+n.Name+": "+n.typeName(), n.Pos)
}

// unneeded says what becomes of node i, which has no consumer.
func (w *walk) unneeded(i int) string {
	if w.g.Nodes[i].Kind == Result {
		return "returned by " + w.g.Name
	}
	return "no other component needs it"
}

func (w *walk) explain(i int) {
	n := w.g.Nodes[i]
	w.out.WriteString(w.head(i) + "\n")
	for _, fact := range w.origin(i) {
		w.line(0, fact)
	}
	switch {
	case w.listed[i] && len(w.consumers[i]) > 0:
		w.line(0, "what needs it is listed above")
	case len(w.consumers[i]) > 0:
		w.listed[i] = true
		w.tree(i, 0)
	default:
		w.line(0, w.unneeded(i))
	}
	if w.reader >= 0 && w.reader != i && n.Name != "" {
		w.line(0, "within reach of constructors that take the environment, such as that of "+place(w.g.Nodes[w.reader]))
	}
	for ; len(w.later) > 0; w.later = w.later[1:] {
		w.line(0, w.g.Nodes[w.later[0]].Label()+", continued:")
		w.tree(w.later[0], 1)
	}
}

// origin says where node i comes from.
func (w *walk) origin(i int) []string {
	n := w.g.Nodes[i]
	var facts []string
	switch {
	case n.Kind == Input:
		facts = append(facts, "provided by the caller, as an input")
	case n.Kind == Parent:
		facts = append(facts, "provided by the parent environment")
	case n.Provider != "":
		facts = append(facts, "provided by "+diag.At(n.Provider, n.ProviderPos))
	}
	made := len(facts) > 0
	if n.Unused {
		facts = append(facts, "unused, so it is never built")
	}
	for _, e := range w.needs[i] {
		to := w.g.Nodes[e.To]
		switch {
		case e.Kind == BindingEdge && to.Provider != "":
			facts = append(facts, "served by "+to.Label()+", from "+diag.At(to.Provider, to.ProviderPos))
		case e.Kind == BindingEdge:
			facts = append(facts, "served by "+place(to))
		case e.Kind == MemberEdge:
			facts = append(facts, "collects "+place(to))
		case e.Kind == AfterEdge:
			facts = append(facts, "comes after "+place(to))
		case e.Kind != AdviceEdge && e.Kind != IfEdge && !made:
			facts = append(facts, "made from "+place(to))
		}
	}
	if n.Module != "" {
		facts = append(facts, "declared in "+n.Module)
	}
	if flags := n.flags(); len(flags) > 0 {
		facts = append(facts, "tagged "+strings.Join(flags, ", "))
	}
	if len(n.Decorators) > 0 {
		facts = append(facts, "decorated by "+strings.Join(n.Decorators, ", "))
	}
	if len(n.Advice) > 0 {
		facts = append(facts, "wrapped in "+strings.Join(n.Advice, ", "))
	}
	if len(n.StopsBefore) > 0 {
		facts = append(facts, "stops before closing "+strings.Join(n.StopsBefore, ", "))
	}
	return append(facts, n.life()...)
}

// tree prints the consumers of node i, and theirs.
func (w *walk) tree(i, depth int) {
	for _, e := range w.consumers[i] {
		text := relation(e.Kind) + " " + place(w.g.Nodes[e.From])
		switch {
		case len(w.consumers[e.From]) == 0:
			w.line(depth, text)
		case w.listed[e.From]:
			w.line(depth, text+", as above")
		case depth == maxDepth:
			w.listed[e.From] = true
			w.later = append(w.later, e.From)
			w.line(depth, text+", continued below")
		default:
			w.listed[e.From] = true
			w.line(depth, text)
			w.tree(e.From, depth+1)
		}
	}
}

// place names n with its field's position, or else its provider's.
func place(n Node) string {
	label := n.Label()
	if n.Unused {
		label = "the unused " + label
	}
	if n.Pos.File == "" {
		return diag.At(label, n.ProviderPos)
	}
	return diag.At(label, n.Pos)
}

// relation words an edge from the side of what is needed.
func relation(kind EdgeKind) string {
	switch kind {
	case KnotEdge:
		return "needed through a knot by"
	case LazyEdge:
		return "needed lazily by"
	case AdviceEdge:
		return "advises"
	case MemberEdge:
		return "collected in"
	case BindingEdge:
		return "serves as"
	case AfterEdge:
		return "comes before"
	case IfEdge:
		return "decides on"
	}
	return "needed by"
}
