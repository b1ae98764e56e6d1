package env

import (
	"time"

	"github.com/knot/knot/internal/model/diagram"
)

// A Graph is an environment's components and the edges between them, as they
// were when [Lifecycle.Graph] was called. It holds no component's value, never
// changes, and is safe for concurrent use.
//
// It renders in the formats of depgen graph, with states and build times
// added. A binary holds only the renderers that it calls.
type Graph struct {
	model diagram.Graph
}

// A Component describes one component of a [Graph].
type Component struct {
	Name     string // its field, such as "DB" or "Config.Addr"; its type if it has no field
	Type     string // such as "*sql.DB"
	Kind     string // "field", "input", "hidden", "binding", "group" or "parent"
	Provider string // the function that builds it, if any
	State    string // "unbuilt", "building", "built", "running", "failed" or "closed"

	// BuildTime is how long it took to build. It is measured only under [Observe].
	BuildTime time.Duration
}

// An Edge says that one component of a [Graph] needs another.
type Edge struct {
	From, To int    // indexes into [Graph.Components]: From needs To
	Kind     string // "plain", "knot", "lazy", "advice", "member", "binding", "after" or "if"
}

// Components returns the components in a new slice, always in the same order.
func (g Graph) Components() []Component {
	components := make([]Component, len(g.model.Nodes))
	for i, n := range g.model.Nodes {
		components[i] = Component{
			Name: n.Label(), Type: n.Type, Kind: string(n.Kind), Provider: n.Provider,
			State: string(n.State), BuildTime: n.BuildTime,
		}
	}
	return components
}

// Edges returns the edges in a new slice.
func (g Graph) Edges() []Edge {
	var edges []Edge
	for _, e := range g.model.DistinctEdges() {
		edges = append(edges, Edge{From: e.From, To: e.To, Kind: string(e.Kind)})
	}
	return edges
}

// Mermaid renders g as a Mermaid flowchart.
func (g Graph) Mermaid() string { return diagram.Mermaid(g.model) }

// DOT renders g for Graphviz.
func (g Graph) DOT() string { return diagram.DOT(g.model) }

// HTML renders g as a page to search and explore, which needs no other file
// and no network.
func (g Graph) HTML() string { return diagram.HTML(g.model) }

// JSON renders g as a versioned document for other programs to read.
func (g Graph) JSON() string { return diagram.JSON(g.model) }

// MarshalJSON returns [Graph.JSON], so that g can be given to an encoder.
func (g Graph) MarshalJSON() ([]byte, error) { return []byte(g.JSON()), nil }
