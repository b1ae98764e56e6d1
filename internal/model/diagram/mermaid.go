package diagram

import (
	"strconv"
	"strings"
	"unicode"
)

// Mermaid renders graphs as one Mermaid flowchart.
func Mermaid(graphs ...Graph) string {
	var o outline
	o.line("flowchart LR")
	o.depth++
	o.draw(graphs, notation{
		open:  func(id, title string) string { return "subgraph " + id + "[" + mermaidText(title) + "]" },
		close: "end",
		node:  mermaidNode,
		edge:  mermaidEdge,
	})
	return o.String()
}

func mermaidNode(id string, n Node) string {
	text := mermaidText(caption(n)...)
	switch n.Kind {
	case Input, Parent:
		return id + "([" + text + "])"
	case Hidden, Binding:
		return id + "(" + text + ")"
	case Group, Result:
		return id + "[[" + text + "]]"
	}
	return id + "[" + text + "]"
}

func mermaidEdge(from, to string, kind EdgeKind) string {
	arrow := "-->"
	switch kind {
	case PlainEdge:
		return from + " --> " + to
	case KnotEdge:
		arrow = "==>"
	case LazyEdge, AdviceEdge, AfterEdge, IfEdge:
		arrow = "-.->"
	}
	return from + " " + arrow + "|" + string(kind) + "| " + to
}

// mermaidText quotes the lines of a label. Mermaid reads a label as Markdown
// and then as HTML, and looks in it for icons, formulas and statements of its
// own, so every character that is not known to be harmless becomes an entity.
func mermaidText(lines ...string) string {
	all := strings.Join(lines, "")
	plain := " .,-/()[]"
	for _, emphasis := range []string{"*", "_"} {
		if strings.Count(all, emphasis) == 1 { // it takes two; this keeps *sql.DB readable
			plain += emphasis
		}
	}
	var b strings.Builder
	b.WriteByte('"')
	for i, line := range lines {
		if i > 0 {
			b.WriteString("<br/>")
		}
		line = oneLine(line)
		// These are looked for even after entities have been expanded, so an
		// invisible character has to part them.
		for _, mark := range []string{`\n`, "$", ":fa-"} {
			line = strings.ReplaceAll(line, mark, mark[:1]+"\u2060"+mark[1:])
		}
		for at, r := range line {
			link := r == '(' && strings.HasSuffix(line[:at], "]")
			statement := r == ' ' && strings.HasSuffix(line[:at], "direction")
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(plain, r) && !link && !statement {
				b.WriteRune(r)
			} else {
				b.WriteString("#" + strconv.Itoa(int(r)) + ";")
			}
		}
	}
	b.WriteByte('"')
	return b.String()
}
