package graph

import (
	"slices"
	"strings"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// linking is what Link, Supply and Replace know while they run.
type linking struct {
	finder       Finder
	implementers map[int][]int // by interface
}

func (g *Graph) startLinking(finder Finder) (stop func()) {
	g.linking = &linking{finder: finder, implementers: map[int][]int{}}
	return func() { g.linking = nil }
}

// Link gives every component its source and resolves what each one needs. With
// no finder, providers also stand for inputs and for new= tags.
func (g *Graph) Link(providers []*Provider, finder Finder) {
	defer g.startLinking(finder)()
	declared := len(g.Nodes)
	var open []*Node
	for _, n := range g.Nodes {
		if g.sourceByTag(n) {
			open = append(open, n)
		}
	}
	left := g.assign(open, providers)
	for _, n := range open {
		g.sourceByConvention(n)
	}
	for _, p := range left {
		// A list that is shared may repeat what a tag names.
		if !slices.ContainsFunc(g.byType[p.Result.ID()], func(i int) bool { return g.body(g.Nodes[i]).providedBy(p) }) {
			g.addHidden(p)
		}
	}
	for _, n := range g.Nodes {
		g.resolve(n)
	}
	g.checkMethods(g.Nodes[:declared])
	g.checkLocals()
}

// Supply adds providers to a restored graph. If wantInputs is set they stand
// for its inputs; any other may only add a hidden component.
func (g *Graph) Supply(providers []*Provider, wantInputs bool) {
	defer g.startLinking(nil)()
	var inputs []*Node
	for _, n := range g.Nodes {
		if wantInputs && n.IsInput() {
			n.Source = plan.Unset
			inputs = append(inputs, n)
			if value := g.Value(n); value != n {
				inputs = append(inputs, value)
			}
		}
	}
	wired := len(g.Nodes)
	var added []*Node
	for _, p := range g.assign(inputs, providers) {
		if clash := g.matches(p.Result); len(clash) > 0 && clash[0].Index < wired {
			g.clash(clash[0], p)
		} else {
			added = append(added, g.addHidden(p))
		}
	}
	for _, n := range append(inputs, added...) {
		g.sourceByConvention(n)
		g.resolve(n)
	}
}

func (g *Graph) clash(n *Node, p *Provider) {
	g.Problems = append(g.Problems, diag.Problem{
		Pos:  p.Origin.Pos(),
		Text: g.Label(n) + ": " + p.Origin.Name() + " provides what the environment has already",
		Fix:  "use env.Override or env.Replace to put it in its place",
	})
}

func (n *Node) providedBy(p *Provider) bool {
	return n.Provider != nil && n.Provider.Origin.Same(p.Origin)
}

// sourceByTag sets the source that n's tags ask for. It reports whether n is
// left to providers.
func (g *Graph) sourceByTag(n *Node) bool {
	tags, finder := n.Tags(), g.linking.finder
	switch {
	case n.Level() > 0 || n.Role == plan.Part || n.Role == plan.Body:
		return false
	case tags.Input:
		if finder == nil && n.Role == plan.Declared {
			n.Source = plan.Unset
		}
		return finder == nil
	case n.Source == plan.Handle:
		return !tags.All && !tags.Fill && tags.From == "" && (tags.New == "" || finder == nil)
	}
	switch n = g.body(n); {
	case n.broken:
		return true // so that its provider is not taken for a stray one
	case tags.All:
		n.Source = plan.Group
	case tags.Fill:
		n.Source = plan.Fill
	case tags.From != "":
		n.Source = plan.Alias
	case tags.New != "" && finder != nil:
		p, problems := finder.New(n)
		g.Problems = append(g.Problems, problems...)
		if n.broken = p == nil; !n.broken && g.fits(n, p) {
			g.provide(n, p)
		}
	default:
		return true
	}
	return false
}

// fits reports whether p's result can be n, and rejects p if not.
func (g *Graph) fits(n *Node, p *Provider) bool {
	if p.Result.AssignableTo(n.Type) {
		return true
	}
	problem := g.reject(n, "change the field's type, or name another constructor", "%s gives %s, not %s", p, p.Result, n.Type)
	problem.Notes = NearMisses(n.Type, []Type{p.Result}, g.Inspector)
	n.broken = true
	return false
}

// provide makes p the source of n.
func (g *Graph) provide(n *Node, p *Provider) {
	n.Wiring = Wiring{Source: plan.Call, Provider: p, broken: n.broken || p.Broken}
	switch p.Kind {
	case Holds:
		n.Source = plan.Ready
	case Binds:
		n.Source = plan.Alias
	}
	switch {
	case n.Role == plan.Target || n.Role == plan.Body:
		g.delay(g.Nodes[n.Twin])
	case g.Value(n) != n:
		g.force(g.Value(n))
	}
}

// receiver returns the node that takes p on behalf of the field n. A ready
// value has nothing to put off, so a lazy field holds it as it is.
func (g *Graph) receiver(n *Node, p *Provider) *Node {
	if n.Twin != plan.None && g.Nodes[n.Twin].Role == plan.Body && p.Kind != Holds {
		return g.Nodes[n.Twin]
	}
	return n
}

func (g *Graph) addHidden(p *Provider) *Node {
	n := g.add(plan.Hidden, shortName(p.Result), p.Result, nil)
	if g.hidden == nil {
		g.hidden = map[int][]int{}
	}
	same := g.hidden[p.Result.ID()]
	g.hidden[p.Result.ID()] = append(slices.Clip(same), n.Index)
	g.provide(n, p)
	return n
}

func shortName(t Type) string {
	if _, name := Deref(t).Name(); name != "" {
		return name
	}
	return t.String()
}

// sourceByConvention is the last resort for a field that got no provider.
func (g *Graph) sourceByConvention(n *Node) {
	if n.Source == plan.Handle {
		return
	}
	if n = g.body(n); n.Source != plan.Unset || n.broken {
		return
	}
	t, finder := n.Type.String(), g.linking.finder
	var p *recorded
	switch tags := n.Tags(); {
	case tags.Input:
		p = g.fail(n, "pass env.Value["+t+"](…)", "nothing provides the input %s", t)
	case finder == nil && tags.New != "":
		p = g.fail(n, "generate the wiring with //dep:env, or pass env.Provide("+tags.New+")", "nothing provides %s", t)
		p.Notes = []string{"without generated wiring, FixEnv cannot follow new=" + tags.New}
	case finder == nil:
		p = g.fail(n, "pass its constructor to env.Provide or a value to env.Value, or generate the wiring with //dep:env", "nothing provides %s", t)
		p.Notes = []string{"without generated wiring, FixEnv cannot find a constructor by convention"}
	default:
		provider, notes, problems := finder.Convention(n)
		g.Problems = append(g.Problems, problems...)
		if n.broken = len(problems) > 0; provider != nil {
			g.provide(n, provider)
		}
		if provider != nil || n.broken {
			return
		}
		p = g.fail(n, `name its constructor with dep:"new=…", list one in use=, or tag the field dep:"input" or dep:"-"`, "nothing provides %s", t)
		p.Notes = notes
	}
	p.Cause = ErrMissing
	if other, _ := g.Select(Query{Type: n.Type, Self: n}); other != nil && other.Place != nil && other.Place != n.Place && other.Type.ID() != n.Type.ID() {
		p.Fix = `tag the field dep:"from=` + other.Name + `", which implements it`
	}
}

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
	return left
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
		g.body(n).broken = true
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
		to := g.receiver(n, offers[0])
		g.provide(to, offers[0])
		if len(offers) > 1 {
			problem := g.reject(to, "remove one, aim it at another field with env.At, or pass it to env.Override", "%d providers give %s", len(offers), n.Type)
			problem.Notes = lines(offers, func(p *Provider) string { return "provider: " + p.String() })
			problem.Cause, to.broken = ErrAmbiguous, true
		}
	}
}
