package graph

import (
	"strings"

	"github.com/knot/knot/internal/model/diagram"
)

// Diagram draws p. The two nodes of a lazy field become one, and the fields of
// inputs and parents appear only if something needs them. If fill is set, it
// completes each drawn node from the node that holds its constructor.
func (p *Plan) Diagram(fill func(*Node, *diagram.Node)) diagram.Graph {
	d := diagram.Graph{Name: p.Name, Package: p.pkg}
	drawn := make([]int, len(p.Nodes))
	for i, n := range p.Nodes {
		switch {
		case n.Role == Target || n.Role == Body:
			drawn[i] = drawn[n.Twin]
		case !n.Needed && (!n.Sound() && n.Role == Hidden || n.Role == Part || n.Level() > 0):
			drawn[i] = None
		default:
			drawn[i] = len(d.Nodes)
			d.Nodes = append(d.Nodes, p.drawNode(n))
			if fill != nil {
				fill(p.body(n), &d.Nodes[drawn[i]])
			}
		}
	}
	for i, n := range p.Nodes {
		for _, e := range n.Needs {
			if drawn[i] != None && drawn[e.To] != None && (e.To != n.Twin || e.Kind == Knot) {
				d.Edges = append(d.Edges, diagram.Edge{From: drawn[i], To: drawn[e.To], Kind: p.edgeKind(n, e)})
			}
		}
	}
	return d
}

func (p *Plan) drawNode(n *Node) diagram.Node {
	value, tags := p.Value(n), n.Tags()
	d := diagram.Node{
		Type: value.Type.String(), Kind: p.nodeKind(n),
		Lazy: n.Twin != None, Local: value.Local(), Runner: n.Runs(), Default: tags.Default, Global: tags.Global,
	}
	if n.Place != nil {
		d.Name, d.Pos = n.Name, n.Place.Field().Pos
		d.Module = strings.TrimSuffix(n.Place.Module, ".")
	}
	if provider := p.body(n).Provider; provider != nil {
		d.Provider, d.ProviderPos = provider.Origin.Name(), provider.Origin.Pos()
	}
	for _, layer := range value.Advice {
		name := "(option)"
		if layer.Node != None {
			name = p.Nodes[layer.Node].Name
		}
		d.Advice = append(d.Advice, name)
	}
	return d
}

func (p *Plan) nodeKind(n *Node) diagram.Kind {
	switch {
	case n.Level() > 0:
		return diagram.Parent
	case n.Role == Hidden:
		return diagram.Hidden
	case n.Role == Binding:
		return diagram.Binding
	case n.Role == Part:
		return p.nodeKind(p.Nodes[n.Of])
	case n.Tags().Input:
		return diagram.Input
	case n.Tags().All:
		return diagram.Group
	}
	return diagram.Field
}

func (p *Plan) edgeKind(n *Node, e Edge) diagram.EdgeKind {
	switch {
	case e.Kind == Advises:
		return diagram.AdviceEdge
	case e.Kind == Knot:
		return diagram.KnotEdge
	case e.Kind == Lazy || p.Nodes[e.To].Source == StandIn && n.Source != Group:
		return diagram.LazyEdge
	case n.Source == Group:
		return diagram.MemberEdge
	case n.Source == Alias:
		return diagram.BindingEdge
	}
	return diagram.PlainEdge
}
