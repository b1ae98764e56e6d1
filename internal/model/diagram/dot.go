package diagram

import "strings"

// DOT renders graphs as one Graphviz digraph.
func DOT(graphs ...Graph) string {
	var o outline
	o.line("digraph knot {")
	o.depth++
	o.line(`graph [rankdir=LR, fontname="Helvetica", style=rounded, color="#9aa4b2"]`)
	o.line(`node [shape=box, style="rounded,filled", fillcolor="#eef3fc", fontname="Helvetica", fontsize=11]`)
	o.line(`edge [color="#66707f", fontname="Helvetica", fontsize=9]`)
	if len(graphs) == 1 {
		o.line("graph [labelloc=t, label=", dotText(graphs[0].Name), "]")
	}
	o.draw(graphs, notation{
		open:  func(id, title string) string { return "subgraph cluster_" + id + " { label=" + dotText(title) },
		close: "}",
		node:  dotNode,
		edge:  dotEdge,
	})
	o.depth--
	o.line("}")
	return o.String()
}

func dotNode(id string, n Node) string {
	attrs := "label=" + dotText(caption(n)...)
	switch n.Kind {
	case Input, Parent:
		attrs += `, fillcolor="#e6f5ea"`
	case Hidden, Binding:
		attrs += `, style="rounded,dashed"`
	case Group, Result:
		attrs += `, fillcolor="#fdf3dc", peripheries=2`
	}
	if n.State == Failed {
		attrs += `, color="#c62828", penwidth=2`
	}
	return id + " [" + attrs + "]"
}

func dotEdge(from, to string, kind EdgeKind) string {
	edge := from + " -> " + to
	style := ""
	switch kind {
	case PlainEdge:
		return edge
	case KnotEdge:
		style = `, color="#c62828", penwidth=2`
	case LazyEdge, AfterEdge, IfEdge:
		style = ", style=dashed"
	case AdviceEdge:
		style = `, style=dotted, color="#7b3fc4"`
	case BindingEdge:
		style = ", arrowhead=empty"
	}
	return edge + " [label=" + dotText(string(kind)) + style + "]"
}

// dotText quotes the lines of a label. Graphviz expands HTML entities even in
// quoted strings.
func dotText(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		line = strings.ReplaceAll(oneLine(line), `\`, `\\`)
		line = strings.ReplaceAll(line, `"`, `\"`)
		escaped[i] = strings.ReplaceAll(line, "&", "&amp;")
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}
