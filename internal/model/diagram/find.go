package diagram

import (
	"strconv"
	"strings"

	"github.com/knot/knot/internal/model/diag"
)

// find returns, for each graph, the nodes that query names, or nil if there
// are none at all. The unused come last. A loose spelling counts only if no exact one matches.
func find(query string, graphs []Graph) [][]int {
	full := strings.TrimSpace(query)
	query = withoutImportPaths(full)
	if query == "" {
		return nil
	}
	// The query may have more of the import path than it takes to tell namesakes apart.
	qualified := func(_ Graph, n Node) bool {
		name := strings.TrimLeft(n.QualifiedType, "*")
		return name != "" && strings.HasSuffix("/"+strings.TrimLeft(full, "*"), "/"+name)
	}
	exact := func(g Graph, n Node) bool {
		return query == n.Name || query == g.Name+"."+n.Name || query == n.Type
	}
	loose := func(_ Graph, n Node) bool {
		bare, _, _ := strings.Cut(strings.TrimLeft(n.Type, "*"), "[")
		name := strings.TrimLeft(query, "*")
		return name != "" && (name == strings.TrimLeft(n.Type, "*") ||
			endsIn(bare, name) || endsIn(n.Name, query) || endsIn(n.Provider, query))
	}
	// A package's name need not end its path, as in yaml.v3 or redis/v9.
	inPath := func(_ Graph, n Node) bool {
		pkg, name, ok := strings.Cut(strings.TrimLeft(n.Type, "*"), ".")
		return ok && endsIn(full, name) && strings.Contains(full, "/") && strings.Contains(full, pkg)
	}
	for _, match := range []func(Graph, Node) bool{qualified, exact, loose, inPath} {
		found, total := make([][]int, len(graphs)), 0
		for gi, g := range graphs {
			var unused []int
			for i, n := range g.Nodes {
				switch {
				case !match(g, n):
				case n.Unused:
					unused = append(unused, i)
				default:
					found[gi] = append(found[gi], i)
				}
			}
			found[gi] = append(found[gi], unused...)
			total += len(found[gi])
		}
		if total > 0 {
			return found
		}
	}
	return nil
}

// endsIn reports whether name is the dotted path, or its last elements.
func endsIn(path, name string) bool {
	return path == name || strings.HasSuffix(path, "."+name)
}

// withoutImportPaths turns *database/sql.DB into *sql.DB.
func withoutImportPaths(s string) string {
	if strings.Contains(s, `"`) { // a slash in a struct tag is no path
		return s
	}
	for {
		slash := strings.LastIndexByte(s, '/')
		if slash < 0 {
			return s
		}
		start := strings.LastIndexAny(s[:slash], "*[](), ") + 1
		s = s[:start] + s[slash+1:]
	}
}

func notFound(query string, graphs []Graph) diag.Problem {
	p := diag.Problem{
		Text: "no component is called " + strconv.Quote(query) + " or has that type",
		Fix:  "name a field or a type as `depgen show` lists it",
	}
	var labels []string
	for _, g := range graphs {
		for _, n := range g.Nodes {
			labels = append(labels, n.Label(), n.Type)
		}
	}
	if label, near := diag.Nearest(query, labels); near {
		p.Fix = "did you mean " + label + "?"
	}
	return p
}
