package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/plan"
)

// linking is what Link, Supply and Replace know while they run.
type linking struct {
	finder       Finder
	implementers map[int][]int // by interface
	// unused has, by node, the with= components that its constructor has left to
	// its methods.
	unused map[int][]*Node
}

func (g *Graph) startLinking(finder Finder) (stop func()) {
	g.linking = &linking{finder: finder, implementers: map[int][]int{}, unused: map[int][]*Node{}}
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
		if !slices.ContainsFunc(g.byType[p.Result.ID()], func(i int) bool { return g.Body(g.Nodes[i]).providedBy(p) }) {
			g.addHidden(p)
		}
	}
	g.linkOrderings()
	for _, n := range g.Nodes {
		g.resolve(n)
	}
	g.linkMethods(g.Nodes[:declared])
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
		if rival := g.rival(p); rival != nil && rival.Index < wired {
			g.clash(rival, p)
		} else {
			added = append(added, g.addHidden(p))
		}
	}
	g.joinGroups(added)
	for _, n := range append(inputs, added...) {
		g.sourceByConvention(n)
		g.resolve(n)
	}
}

// rival returns the component whose place p would take, or nil. The members of a
// group that p joins are no rivals.
func (g *Graph) rival(p *Provider) *Node {
	groups := g.groupsFor(p.Result)
	for _, n := range g.matches(p.Result) {
		if !slices.ContainsFunc(groups, func(group *Node) bool { return group.Type.Elem().ID() == n.Type.ID() }) {
			return n
		}
	}
	return nil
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
	switch n = g.Body(n); {
	case n.broken:
		return true // so that its provider is not taken for a stray one
	case tags.All:
		n.Source = plan.Group
	case tags.Fill:
		n.Source = plan.Fill
	case tags.From != "":
		n.Source = plan.Alias
	case tags.Invoke != "" && finder != nil:
		p, problems := finder.Invoke(n)
		g.Problems = append(g.Problems, problems...)
		if p == nil {
			n.broken = true
		} else {
			g.provide(n, p)
		}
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
	problem.Word, problem.Notes = "new", NearMisses(n.Type, []Type{p.Result}, g.Inspector)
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
	n.Module = p.Module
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
	if n = g.Body(n); n.Source != plan.Unset || n.broken {
		return
	}
	t, finder := n.Type.String(), g.linking.finder
	const nameOrInput = `name its constructor with dep:"new=…", list one in use=, or tag the field dep:"input" or dep:"-"`
	var p *recorded
	switch tags := n.Tags(); {
	case tags.Input:
		p = g.fail(n, "pass env.Value["+t+"](…)", "nothing provides the input %s", t)
	case tags.Invoke != "":
		p = g.fail(n, "generate the wiring with //dep:env", "without generated wiring, FixEnv cannot follow invoke=%s", tags.Invoke)
	case finder == nil && tags.New != "":
		p = g.fail(n, "generate the wiring with //dep:env, or pass env.Provide("+tags.New+")", "nothing provides %s", t)
		p.Notes = []string{"without generated wiring, FixEnv cannot follow new=" + tags.New}
	case finder == nil:
		p = g.fail(n, "pass its constructor to env.Provide or a value to env.Value, or generate the wiring with //dep:env", "nothing provides %s", t)
		p.Notes = []string{"without generated wiring, FixEnv cannot find a constructor by convention"}
	case g.Explicit:
		p = g.fail(n, nameOrInput, "nothing provides %s", t)
		if provider, _, _ := finder.Convention(n); provider != nil {
			p.Notes = []string{"an explicit environment does not take " + provider.String() + " by its name"}
			ref := finder.Ref(n, provider)
			p.Fix, p.Change = `tag the field dep:"new=`+ref+`"`, &diag.Change{New: "new=" + ref}
		}
	default:
		provider, notes, problems := finder.Convention(n)
		g.Problems = append(g.Problems, problems...)
		if n.broken = len(problems) > 0; provider != nil {
			g.provide(n, provider)
		}
		if provider != nil || n.broken {
			return
		}
		p = g.fail(n, nameOrInput, "nothing provides %s", t)
		p.Notes = notes
	}
	p.Cause = ErrMissing
	g.suggestSource(n, p)
}
