package diagram

import (
	"strings"

	"github.com/knot/knot/internal/model/plan"
)

// Draw returns the picture of p. The two steps of a lazy field become one node,
// a helper is part of the node that it serves, and the fields of inputs and parents appear only if something needs them. If
// fill is set, it completes each node from the step that holds its constructor.
func Draw(p *plan.Plan, fill func(step int, n *Node)) Graph {
	g := Graph{Name: p.Name, Package: p.Package}
	drawn := make([]int, len(p.Steps)) // by step, its node
	for i := range p.Steps {
		switch s := &p.Steps[i]; {
		case s.Role == plan.Target || s.Role == plan.Body:
			drawn[i] = drawn[s.Twin]
		case s.Role.Helper():
			drawn[i] = drawn[s.Of]
		case !s.Needed && (s.Err != nil && s.Role == plan.Hidden || s.Role == plan.Part || s.Level() > 0):
			drawn[i] = plan.None
		default:
			drawn[i] = len(g.Nodes)
			g.Nodes = append(g.Nodes, drawNode(p, i))
			if fill != nil {
				fill(p.Body(i), &g.Nodes[drawn[i]])
			}
		}
	}
	for i := range p.Steps {
		s := &p.Steps[i]
		for _, e := range s.Needs {
			withinNode := e.To == s.Twin && e.Kind != plan.Knot || s.Role == plan.Condition ||
				e.Kind == plan.Helps && p.Steps[e.To].Role != plan.Condition
			if drawn[i] != plan.None && drawn[e.To] != plan.None && !withinNode {
				g.Edges = append(g.Edges, Edge{From: drawn[i], To: drawn[e.To], Kind: edgeKind(p, s, e)})
			}
		}
	}
	return g
}

func drawNode(p *plan.Plan, i int) Node {
	s, body, value := &p.Steps[i], &p.Steps[p.Body(i)], &p.Steps[p.Value(i)]
	n := Node{
		Type: value.Type.String(), Kind: nodeKind(p, i),
		Lazy: s.Twin != plan.None, Local: value.Local, Default: s.Default, Global: s.Global,
		TakesEnv: body.TakesEnv || body.TakesSelf, If: p.Conditions(i), Decorators: p.Decorators(p.Body(i)),
		Start: s.Start, Run: s.Run, Stop: s.Stop, StopsBefore: p.StopsBefore(i), Closed: body.Close.String(),
	}
	if s.Place != nil {
		n.Name, n.Pos = s.Name, s.Place.Pos
		n.Module = strings.TrimSuffix(s.Place.Module, ".")
	}
	if body.Provider != nil {
		n.Provider, n.ProviderPos = body.Provider.Name(), body.Provider.Pos()
	}
	for _, layer := range value.Advice {
		name := "(option)"
		if layer.Step != plan.None {
			name = p.Steps[layer.Step].Name
		}
		n.Advice = append(n.Advice, name)
	}
	return n
}

func nodeKind(p *plan.Plan, i int) Kind {
	switch s := &p.Steps[i]; {
	case s.Level() > 0:
		return Parent
	case s.Role == plan.Hidden:
		return Hidden
	case s.Role == plan.Binding:
		return Binding
	case s.Role == plan.Part:
		return nodeKind(p, s.Of)
	case s.Input:
		return Input
	case s.All:
		return Group
	}
	return Field
}

func edgeKind(p *plan.Plan, s *plan.Step, e plan.Edge) EdgeKind {
	switch {
	case e.Kind == plan.Advises:
		return AdviceEdge
	case e.Kind == plan.After:
		return AfterEdge
	case e.Kind == plan.Helps:
		return IfEdge
	case e.Kind == plan.Knot:
		return KnotEdge
	case e.Kind == plan.Lazy || p.Steps[e.To].Source == plan.StandIn && s.Source != plan.Group:
		return LazyEdge
	case s.Source == plan.Group:
		return MemberEdge
	case s.Source == plan.Alias:
		return BindingEdge
	}
	return PlainEdge
}
