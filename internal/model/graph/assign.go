package graph

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/plan"
)

// assign matches providers to the open fields, and returns those that fill none.
func (g *Graph) assign(open []*Node, providers []*Provider) (left []*Provider) {
	a := assignment{g: g, open: make([]bool, len(g.Nodes)), offers: make([][]*Provider, len(g.Nodes))}
	for _, n := range open {
		a.open[n.Index] = true
	}
	providers = distinct(providers)
	for _, p := range providers {
		if p.Field != "" {
			a.aim(p)
		}
	}
	a.settle(open)
	for _, p := range providers {
		if p.Field == "" && !a.offer(p, g.byType[p.Result.ID()]) {
			left = append(left, p)
		}
	}
	a.settle(open)

	var interfaces []int
	for _, n := range open {
		if a.open[n.Index] && n.Type.Kind() == Interface {
			interfaces = append(interfaces, n.Index)
		}
	}
	left = slices.DeleteFunc(left, func(p *Provider) bool { return a.offer(p, interfaces) })
	a.settle(open)
	return append(left, a.turnedAway...)
}

// distinct drops the providers that are listed again. One that is aimed at a
// field stands for an unaimed copy too.
func distinct(providers []*Provider) []*Provider {
	kept := make([]*Provider, 0, len(providers))
	last := make(map[int]int, len(providers)) // by result, 1 plus an index in kept
	earlier := make([]int, 0, len(providers)) // the same for the one before
next:
	for _, p := range providers {
		for i := last[p.Result.ID()]; i > 0; i = earlier[i-1] {
			q := kept[i-1]
			if !q.Origin.Same(p.Origin) || p.Field != q.Field && p.Field != "" && q.Field != "" {
				continue
			}
			if q.Field == "" && (p.Field != "" || !strings.HasPrefix(q.Module, p.Module)) {
				kept[i-1] = p
			}
			if p.Field == "" || q.Field == "" || p.Module == q.Module {
				continue next
			}
		}
		kept, earlier = append(kept, p), append(earlier, last[p.Result.ID()])
		last[p.Result.ID()] = len(kept)
	}
	return kept
}

type assignment struct {
	g      *Graph
	open   []bool        // by node
	offers [][]*Provider // by node
	// turnedAway are the providers of a module that were offered to a field outside
	// it, which has one of its own.
	turnedAway []*Provider
}

func (a *assignment) aim(p *Provider) {
	g := a.g
	n, problem := g.namedFrom(p.Field, p.Module, nil)
	if problem != nil {
		problem.Pos, problem.Text = p.Origin.Pos(), "env.At for "+p.Origin.Name()+": "+problem.Text
		g.Problems = append(g.Problems, *problem)
		return
	}
	if !p.Result.AssignableTo(n.Type) {
		n = g.Value(n)
	}
	switch {
	case !a.open[n.Index]:
		g.clash(n, p)
	case g.fits(n, p):
		a.offers[n.Index] = append(a.offers[n.Index], p)
	}
}

// offer offers p to those of the fields that are open and that it fits, first
// in its own module. It reports whether there was one.
func (a *assignment) offer(p *Provider, fields []int) bool {
	g := a.g
	var buf [2]*Node
	found := buf[:0]
	for _, i := range fields {
		if n := g.Nodes[i]; a.open[i] && p.Result.AssignableTo(n.Type) {
			found = append(found, n)
		}
	}
	if len(found) > 1 {
		found = prefer(found, func(n *Node) bool { return strings.HasPrefix(n.Place.Module, p.Module) })
		found = prefer(found, func(n *Node) bool { return n.Tags().New == "" })
	}
	switch len(found) {
	case 0:
		return false
	case 1:
		a.offers[found[0].Index] = append(a.offers[found[0].Index], p)
		return true
	}
	problem := g.reject(found[1], `aim it with env.At("`+found[0].Name+`", …), and give the other field a source of its own, such as new= or from=`,
		"%s would provide %d fields", p, len(found))
	problem.Notes, problem.Cause = g.candidates(slices.Clone(found)), ErrAmbiguous
	for _, n := range found {
		g.Body(n).broken = true
	}
	return true
}

// settle gives each field the provider that it was offered.
func (a *assignment) settle(open []*Node) {
	g := a.g
	for _, n := range open {
		offers := a.offers[n.Index]
		if len(offers) == 0 {
			continue
		}
		a.open[n.Index], a.offers[n.Index] = false, nil
		if n.Twin != plan.None {
			a.open[n.Twin] = false
		}
		offers = a.preferOwn(n, offers)
		to := g.receiver(n, offers[0])
		g.provide(to, offers[0])
		if len(offers) > 1 {
			problem := g.reject(to, "remove one, aim it at another field with env.At, or pass it to env.Override", "%d providers give %s", len(offers), n.Type)
			problem.Notes = lines(offers, func(p *Provider) string { return "provider: " + p.String() })
			problem.Cause, to.broken = ErrAmbiguous, true
		}
	}
}

// preferOwn returns the offers for n, less those from modules that n is not in,
// unless there are no others.
func (a *assignment) preferOwn(n *Node, offers []*Provider) []*Provider {
	if len(offers) == 1 {
		return offers
	}
	var own, others []*Provider
	for _, p := range offers {
		if p.Field != "" || strings.HasPrefix(n.Module, p.Module) {
			own = append(own, p)
		} else {
			others = append(others, p)
		}
	}
	if len(own) == 0 {
		return offers
	}
	a.turnedAway = append(a.turnedAway, others...)
	return own
}
