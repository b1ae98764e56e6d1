package wire

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// A node is the source of one type: a provider, or an injector's parameter.
type node struct {
	listing            // zero for a parameter
	param   *types.Var // nil for a provider
	index   int        // in the table

	// Set by solve.
	asked types.Type // as its first consumer spells it; nil if it is not needed
	needs []*node    // one for each argument
}

func (n *node) gives() types.Type {
	if n.param != nil {
		return n.param.Type()
	}
	return n.Result
}

// A table holds the one source of each type. Unlike an environment, an injector
// matches types exactly: an interface is served only through wire.Bind.
type table struct {
	nodes  []*node
	byType typeutil.Map
}

// source returns the node that gives typ, or nil.
func (t *table) source(typ types.Type) *node {
	n, _ := t.byType.At(typ).(*node)
	return n
}

// newTable makes the table of an injector, or with in nil of a set. It reports
// what is wrong whether or not anything needs the providers concerned.
func (r *reader) newTable(in *injector, listings []listing) *table {
	t := &table{}
	clashed := map[*item]bool{}
	add := func(n *node) {
		first := t.source(n.gives())
		if first == nil {
			n.index, t.nodes = len(t.nodes), append(t.nodes, n)
			t.byType.Set(n.gives(), n)
		} else if n.item == nil || !clashed[n.item] { // once for T and *T
			clashed[n.item] = true
			r.reportClash(in, first, n)
		}
	}
	if in != nil {
		for param := range in.sig.Params().Variables() {
			add(&node{param: param})
		}
	}
	for _, l := range listings {
		r.checkProvider(l.Provider)
		add(&node{listing: l})
	}
	r.checkCycles(t)
	return t
}

func (r *reader) reportClash(in *injector, first, second *node) {
	describe := func(n *node) string {
		if n.param != nil {
			return diag.At("a parameter of "+in.name, r.prog.Pos(n.param.Pos()))
		}
		if n.item.pos == n.Pos {
			return diag.At(n.Name, n.Pos)
		}
		return diag.At(n.Name, n.Pos) + ", listed at " + n.item.pos.String()
	}
	p := diag.Problem{
		Text:  short(second.gives()) + " has two providers",
		Notes: []string{describe(first), describe(second)},
		Fix:   "remove one of them, or give one a type of its own",
	}
	if second.param != nil {
		p.Pos = r.prog.Pos(second.param.Pos())
	} else if p.Pos = second.item.pos; first.param == nil && first.ID == second.ID {
		p.Fix = "list it once, if need be in a set of its own that the others include"
	}
	r.problems = append(r.problems, p)
}

// checkProvider applies the rules for the providers of an injector.
func (r *reader) checkProvider(p *Provider) {
	if p.Kind == Func {
		if _, ok := resultsOf(p.Signature); !ok {
			r.problems = append(r.problems, diag.Problem{
				Pos: p.Pos, Fix: resultsFix,
				Text: fmt.Sprintf("%s: a provider cannot return %s", p.Name, short(p.Signature.Results())),
			})
		}
	}
	noun := "parameters"
	if p.Kind == Struct {
		noun = "fields"
	}
	var seen typeutil.Map
	for _, t := range p.Params {
		if seen.Set(t, true) != nil {
			r.problems = append(r.problems, diag.Problem{
				Pos:  p.Pos,
				Text: fmt.Sprintf("%s has two %s of type %s, which would get the same value", p.Name, noun, short(t)),
				Fix:  "give one of them a type of its own",
			})
		}
	}
}

func (r *reader) checkCycles(t *table) {
	all := make([]int, len(t.nodes))
	arcs := make([][]plan.Arc, len(t.nodes))
	for i, n := range t.nodes {
		all[i] = i
		if n.param != nil {
			continue
		}
		for _, param := range n.Params {
			if to := t.source(param); to != nil {
				arcs[i] = append(arcs[i], plan.Arc{To: to.index})
			}
		}
	}
	arcsOf := func(i int) []plan.Arc { return arcs[i] }
	_, component, tangles := plan.Sort(len(all), all, arcsOf)
	for _, tangle := range tangles {
		// Starting by ID gives one message, whichever set or injector finds the cycle.
		start := slices.MinFunc(tangle, func(a, b int) int { return cmp.Compare(t.nodes[a].ID, t.nodes[b].ID) })
		path := plan.Path(start, start, arcsOf, func(a plan.Arc) bool { return component[a.To] == component[start] })
		first := t.nodes[start]
		p := diag.Problem{
			Pos: first.Pos, Text: short(first.Result) + " needs itself",
			Fix: "drop one of these dependencies, or move what they share to a provider of its own",
		}
		for i, from := range path[:len(path)-1] {
			p.Notes = append(p.Notes, diag.At(t.nodes[from].Name, t.nodes[from].Pos)+" needs "+short(t.nodes[path[i+1]].Result))
		}
		r.problems = append(r.problems, p)
	}
}
