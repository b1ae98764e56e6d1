package diagram

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// This file holds what the DOT and Mermaid drawings have in common.

// maxLine bounds a line in a box. Graphviz refuses very long strings, and
// nobody reads them.
const maxLine = 200

// nodeID names a node in a drawing of several graphs. No text of the user's
// is ever an identifier.
func nodeID(graph, node int) string {
	return "g" + strconv.Itoa(graph) + "n" + strconv.Itoa(node)
}

// title names g among graphs: with its package if another has the same name.
func title(g Graph, graphs []Graph) string {
	if slices.ContainsFunc(graphs, func(other Graph) bool { return other.Name == g.Name && other.Package != g.Package }) {
		return g.Package + "." + g.Name
	}
	return g.Name
}

// caption returns the lines in n's box.
func caption(n Node) []string {
	notes := n.flags()
	if n.Kind != Field {
		notes = append([]string{string(n.Kind)}, notes...)
	}
	if n.Unused {
		notes = append(notes, "unused")
	}
	if n.TakesEnv {
		notes = append(notes, "takes the environment")
	}
	if n.State != "" {
		notes = append(notes, string(n.State))
	}
	if d := n.BuildTime; d > 0 {
		if d > time.Millisecond {
			d = d.Round(10 * time.Microsecond)
		}
		notes = append(notes, d.String())
	}
	var lines []string
	for _, line := range []string{n.Name, n.typeName(), n.Provider, strings.Join(notes, ", "), strings.Join(n.life(), ", ")} {
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// oneLine returns s as printable text of at most maxLine characters.
func oneLine(s string) string {
	runes := []rune(s)
	if len(runes) > maxLine {
		runes = append(runes[:maxLine-1], '…')
	}
	for i, r := range runes {
		if !unicode.IsPrint(r) {
			runes[i] = ' '
		}
	}
	return string(runes)
}

// A cluster is the nodes of one module, or those outside any.
type cluster struct {
	module string
	nodes  []int
}

// clusters groups g's nodes by module, in order of appearance.
func clusters(g Graph) []cluster {
	var all []cluster
	index := map[string]int{}
	for i, n := range g.Nodes {
		at, ok := index[n.Module]
		if !ok {
			at = len(all)
			index[n.Module] = at
			all = append(all, cluster{module: n.Module})
		}
		all[at].nodes = append(all[at].nodes, i)
	}
	return all
}

// An outline is text with one statement on each line, indented by nesting.
type outline struct {
	strings.Builder
	depth int
}

func (o *outline) line(parts ...string) {
	o.WriteString(strings.Repeat("  ", o.depth))
	for _, part := range parts {
		o.WriteString(part)
	}
	o.WriteByte('\n')
}

// A notation is a language for drawings.
type notation struct {
	open  func(id, title string) string // starts a frame around what follows
	close string
	node  func(id string, n Node) string
	edge  func(from, to string, kind EdgeKind) string
}

// draw writes the nodes and edges of graphs, with a frame around each module,
// and around each graph if there are several.
func (o *outline) draw(graphs []Graph, in notation) {
	frame := func(wanted bool, id, title string, inside func()) {
		if !wanted {
			inside()
			return
		}
		o.line(in.open(id, title))
		o.depth++
		inside()
		o.depth--
		o.line(in.close)
	}
	for gi, g := range graphs {
		id := "g" + strconv.Itoa(gi)
		frame(len(graphs) > 1, id, title(g, graphs), func() {
			for ci, c := range clusters(g) {
				frame(c.module != "", id+"m"+strconv.Itoa(ci), c.module, func() {
					for _, i := range c.nodes {
						o.line(in.node(nodeID(gi, i), g.Nodes[i]))
					}
				})
			}
			for _, e := range g.DistinctEdges() {
				o.line(in.edge(nodeID(gi, e.From), nodeID(gi, e.To), e.Kind))
			}
		})
	}
}
