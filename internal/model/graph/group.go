package graph

import (
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// gather finds the members of the group n: those that its with= tags name, or
// else every component that fits. Solve trims them.
func (g *Graph) gather(n *Node) {
	t := n.Type.Elem()
	if len(n.Tags().With) > 0 {
		g.addMembers(n, g.namedMembers(n))
		return
	}
	fit := slices.Concat(g.byType[t.ID()], g.hidden[t.ID()])
	if t.Kind() == Interface {
		fit = append(fit, g.implementers(t)...)
	}
	slices.Sort(fit)
	var members []*Node
	for _, i := range fit {
		m := g.Nodes[i]
		if m.selectable("") && (m.Place == nil || m.Place != n.Place && !g.shadowed(m)) {
			members = append(members, m)
		}
	}
	g.addMembers(n, members)
}

func (g *Graph) namedMembers(n *Node) (members []*Node) {
	for _, name := range n.Tags().With {
		switch m := g.field(n, "with", name); {
		case m == nil:
		case !m.Type.AssignableTo(n.Type.Elem()):
			p := g.failTag(n, "with", name, "remove the tag, or name a field that fits", "%s is not assignable to %s", m.Type, n.Type.Elem())
			p.Notes = NearMisses(n.Type.Elem(), []Type{m.Type}, g.Inspector)
		case slices.Contains(members, m):
			g.failTag(n, "with", name, "keep one", "the group has it already")
		default:
			members = append(members, m)
		}
	}
	return members
}

func (g *Graph) addMembers(n *Node, members []*Node) {
	keys := map[string]*Node{}
	for _, e := range n.Needs {
		keys[g.Nodes[e.To].Name] = g.Subject(g.Nodes[e.To])
	}
	for _, m := range members {
		if other := keys[m.Name]; other != nil && n.Type.Kind() == Map {
			p := g.fail(n, "give one of them a field", "two members would have the key %q", m.Name)
			p.Notes = g.candidates([]*Node{other, m})
		}
		keys[m.Name] = m
		n.Needs = append(n.Needs, plan.Edge{To: g.as(m, n.Type.Elem()).Index, Optional: true})
	}
}

// shadowed reports whether a child has a field that is named like its parent's n.
func (g *Graph) shadowed(n *Node) bool {
	return n.Role != plan.Part && slices.ContainsFunc(g.byName[n.Place.Field().Name], func(i int) bool {
		return g.Nodes[i].Role == plan.Declared && g.Nodes[i].Level() < n.Level()
	})
}

// gathersAll reports whether n is a group of every component that fits.
func (n *Node) gathersAll() bool { return n.Source == plan.Group && len(n.Tags().With) == 0 }

// groupsFor returns the groups that a new component of type t would join.
func (g *Graph) groupsFor(t Type) (groups []*Node) {
	for _, n := range g.Nodes {
		if !n.gathersAll() {
			continue
		}
		if elem := n.Type.Elem(); elem.ID() == t.ID() || elem.Kind() == Interface && t.AssignableTo(elem) {
			groups = append(groups, n)
		}
	}
	return groups
}

// joinGroups adds hidden components to the groups of a restored graph.
func (g *Graph) joinGroups(added []*Node) {
	for _, m := range added {
		for _, group := range g.groupsFor(m.Type) {
			g.addMembers(group, []*Node{m})
			group.Saved = 0
		}
	}
}

// settleGroups gives each group the members that it has without replacements,
// so that a fake of one that needs the group does not join it.
func (g *Graph) settleGroups() {
	if !slices.ContainsFunc(g.Nodes, func(n *Node) bool { return n.Source == plan.Group && n.Saved == 0 }) {
		return
	}
	declared := g.Clone()
	declared.addOrderings()
	(&adviser{g: declared}).placeTagged()
	declared.trimGroups()
	for i, n := range g.Nodes {
		if n.Source == plan.Group {
			n.Needs = slices.DeleteFunc(slices.Clone(declared.Nodes[i].Needs), func(e plan.Edge) bool { return e.Kind != plan.Plain })
		}
	}
}

// trimGroups drops from each group the members that need it.
func (g *Graph) trimGroups() {
	var users [][]int
	for _, n := range g.Nodes {
		if !n.gathersAll() {
			continue
		}
		if users == nil {
			users = g.users()
		}
		needsGroup := reach(len(g.Nodes), []int{n.Index}, follow(users))
		kept := slices.DeleteFunc(slices.Clone(n.Needs), func(e plan.Edge) bool { return e.Kind == plan.Plain && needsGroup[e.To] })
		if len(kept) < len(n.Needs) {
			n.Needs, n.Saved, users = kept, 0, nil
		}
	}
}

// markRepeats leaves each slice with one name for each component: its own if
// that is among the members, or else the first that has no condition.
func (g *Graph) markRepeats() {
	for _, n := range g.Nodes {
		if n.Source != plan.Group || n.Type.Kind() != Slice {
			continue
		}
		chosen := map[*Node]*Node{} // by original
		for _, e := range n.Needs {
			m := g.Subject(g.Nodes[e.To])
			original := g.Original(m)
			if e.Kind == plan.Plain && (m == original || chosen[original] == nil && len(m.conditions) == 0) {
				chosen[original] = m
			}
		}
		n.Needs = slices.Clone(n.Needs)
		for k, e := range n.Needs {
			m := g.Subject(g.Nodes[e.To])
			other := chosen[g.Original(m)]
			n.Needs[k].Repeat = e.Kind == plan.Plain && other != nil && other != m
		}
	}
}

// Original returns the component that n is another name for, or else n.
func (g *Graph) Original(n *Node) *Node {
	for range MaxDepth { // aliases may form a cycle, which is reported elsewhere
		var from *Node
		switch body := g.Body(n); {
		case n.Level() > 0 && n.Tags().From != "":
			from, _ = g.namedFrom(n.Tags().From, n.Module, func(m *Node) bool { return m.Level() >= n.Level() })
		case n.Level() == 0 && n.Role != plan.Part && body.Of != plan.None:
			from = g.Subject(g.Nodes[body.Of])
		}
		if from == nil {
			break
		}
		n = g.Value(from)
	}
	return n
}
