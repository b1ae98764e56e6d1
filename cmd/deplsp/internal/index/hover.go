package index

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/knot/knot/cmd/deplsp/internal/words"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/diagram"
	"github.com/knot/knot/internal/model/plan"
)

// Hover returns paragraphs of Markdown on the name at c, and its span. The name may be that
// of a field, a constructor or a parameter, or stand in a tag.
func (x *Index) Hover(c Cursor) (paragraphs []string, span words.Span) {
	describeAt := func(g diagram.Graph, pos diag.Pos, lead string) {
		for i, n := range g.Nodes {
			if n.Kind != diagram.Binding && (n.Pos == pos || n.Name == "" && n.ProviderPos == pos) {
				paragraphs = append(paragraphs, lead+card(g, i))
			}
		}
	}
	for _, m := range x.mentions {
		switch {
		case !m.has(c):
		case m.object != "":
			return []string{Code(m.object)}, m.span
		case m.target.File != "":
			for _, g := range x.graphs {
				describeAt(g, m.target, "")
			}
			return paragraphs, m.span
		}
	}
	for _, g := range x.graphs {
		for i, n := range g.Nodes {
			places := []diag.Pos{n.Pos, n.ProviderPos}
			if n.Kind == diagram.Result {
				places = append(places, g.Pos)
			}
			for _, pos := range places {
				if name, ok := c.on(pos); ok {
					paragraphs, span = append(paragraphs, card(g, i)), name
					break
				}
			}
		}
	}
	for _, t := range x.takers {
		if name, ok := c.on(t.at); ok {
			span = name
			describeAt(x.graphs[t.graph], t.gets, "Gets ")
		}
	}
	return paragraphs, span
}

// card describes node i of g.
func card(g diagram.Graph, i int) string {
	n := g.Nodes[i]
	text := Code(n.Label()) + " in " + Code(g.Name) + "\n"
	if n.Name != "" && !g.Injector {
		text = Code(g.Name+"."+n.Name) + ": " + Code(cmp.Or(n.QualifiedType, n.Type)) + "\n"
	}
	add := func(phrase string, names ...string) {
		if names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" }); len(names) > 0 {
			text += "\n- " + phrase + " " + list(names)
		}
	}
	needs, users := neighbours(g, i)
	isCall := n.Type == "struct{}" && n.Provider != ""
	switch {
	case n.Kind == diagram.Input:
		text += "\n- Passed in by the caller"
	case n.Kind == diagram.Parent:
		text += "\n- Taken from the parent environment"
	case isCall:
		add("Calls", n.Provider)
	case n.Lazy && n.Provider != "":
		add("Built at its first use, by", n.Provider)
	default:
		add("Built by", n.Provider)
	}
	add("Stands for", needs[diagram.BindingEdge]...)
	add("Collects", needs[diagram.MemberEdge]...)
	if n.Kind != diagram.Input && n.Kind != diagram.Parent {
		add("Gets", slices.Concat(needs[diagram.PlainEdge], needs[diagram.KnotEdge])...)
	}
	add("Gets lazily", needs[diagram.LazyEdge]...)
	add("Comes after", needs[diagram.AfterEdge]...)
	add("Exists only if", n.If...)

	add("Needed by", slices.Concat(users[diagram.PlainEdge], users[diagram.KnotEdge], users[diagram.LazyEdge], users[diagram.BindingEdge])...)
	add("Collected in", users[diagram.MemberEdge]...)
	add("Advises", users[diagram.AdviceEdge]...)
	add("Comes before", users[diagram.AfterEdge]...)
	add("Decides on", users[diagram.IfEdge]...)
	switch {
	case n.Kind == diagram.Result:
		add("Returned by", g.Name)
	case len(users) == 0:
		text += "\n- No other component needs it"
	}

	if n.Local {
		text += "\n- Local, so a call tree can swap it"
	}
	add("Decorated by", n.Decorators...)
	add("Advised by", adviceOf(g, i)...)
	add("Started by", n.Start)
	add("Runs", n.Run)
	add("Stopped by", n.Stop)
	switch {
	case isCall && n.Closed == "":
		return text
	case n.Closed == "" || n.Closed == plan.Closing{Owned: true, Never: true}.String():
		return text + "\n- Not closed"
	case n.Closed == plan.Closing{Owned: true, Dynamic: true}.String():
		return text + "\n- Closed by `Shutdown` or `Close`, if its value has one"
	}
	return text + "\n- Closed " + methodName.ReplaceAllStringFunc(n.Closed, Code)
}

var methodName = regexp.MustCompile(`\p{Lu}[\pL\pN_]*`)

// neighbours returns the labels of what node i needs and of what needs it, by the kind of
// edge. It looks through the nodes that only hand a component over as an interface.
func neighbours(g diagram.Graph, i int) (needs, users map[diagram.EdgeKind][]string) {
	served := bindings(g)
	subject := func(k int) int {
		if to, ok := served[k]; ok && k != i {
			return to
		}
		return k
	}
	needs, users = map[diagram.EdgeKind][]string{}, map[diagram.EdgeKind][]string{}
	for _, e := range g.Edges {
		from, to := subject(e.From), subject(e.To)
		switch {
		case from == to:
		case from == i:
			needs[e.Kind] = append(needs[e.Kind], g.Nodes[to].Label())
		case to == i:
			users[e.Kind] = append(users[e.Kind], g.Nodes[from].Label())
		}
	}
	return needs, users
}

// bindings returns, for each node that is a binding, the node that it hands over.
func bindings(g diagram.Graph) map[int]int {
	served := map[int]int{}
	for _, e := range g.Edges {
		if e.Kind == diagram.BindingEdge && g.Nodes[e.From].Kind == diagram.Binding {
			served[e.From] = e.To
		}
	}
	return served
}

// adviceOf returns the advice around node i, which is around its bindings if it cannot be
// wrapped itself.
func adviceOf(g diagram.Graph, i int) []string {
	advice := slices.Clone(g.Nodes[i].Advice)
	for _, e := range g.Edges {
		if e.Kind == diagram.BindingEdge && e.To == i && g.Nodes[e.From].Kind == diagram.Binding {
			advice = append(advice, g.Nodes[e.From].Advice...)
		}
	}
	return advice
}

// list joins the distinct names, up to a readable number.
func list(names []string) string {
	const most = 12
	var items []string
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] && len(items) < most {
			items = append(items, Code(name))
		}
		seen[name] = true
	}
	if len(seen) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items, ", "), len(seen)-most)
	}
	return strings.Join(items, ", ")
}

// Code returns Markdown that shows text as it is, on one line.
func Code(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	fence := "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	if len(fence) > 1 {
		text = " " + text + " "
	}
	return fence + text + fence
}
