package engine

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/tag"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rtype"
)

const none = graph.None

// A Plan is a solved graph, with all that can be worked out before a build. Any
// number of builds may share it.
type Plan struct {
	*graph.Plan
	steps []step // by node
	// In the order of building:
	eager   []*step
	closing []*step // those that may have something to do at Close
	inputs  []*step // those whose value is there at the start
	parents []*step

	cells, holds int
	variables    []reflect.Type
	advice       [][]advice.Advice // by option
	// onDemand says that a component may be asked for out of order, from any
	// goroutine.
	onDemand bool

	consumers func() func(*graph.Node) []*graph.Node

	borrowed []*step  // what the environment does not own
	lenders  sync.Map // by reflect.Type, those of them that can hold it
}

// A step is a node with its places in a Life. A node that cannot come to be
// built has none, so a child pays nothing for its parent's components.
type step struct {
	*graph.Node
	t    reflect.Type
	rank int // in the plan's order

	cell     int // in Life.states
	hold     int // in Life.holds
	field    int // among the hidden components
	variable int // in Life.variables
	entry    int // in the frame

	close, run Method
	adopts     bool // its value is looked at for closing or running
	validates  bool
	knotted    bool
	simple     bool // calling its entry is all there is to do
}

// A Method calls a method that a run or close= tag names.
type Method struct {
	Call func(ctx context.Context, component any) error
	// Context reports whether the method takes a context.
	Context func(component any) bool
}

// A binder returns a method of a value, by name.
type binder func(v any, name string) any

func (bind binder) method(name string) Method {
	return Method{
		Call:    func(ctx context.Context, v any) error { return callCleanup(ctx, bind(v, name)) },
		Context: func(v any) bool { return reflect.TypeOf(bind(v, name)).NumIn() > 0 },
	}
}

// newPlan solves g. bind is needed only where there is no generated wiring.
func newPlan(g *graph.Graph, r *request, bind binder) (*Plan, error) {
	g.Replace(r.replace)
	solved, problems := g.Solve(graph.Request{Only: r.only, Advise: r.advise, Wrappable: wrappable})
	if len(problems) > 0 {
		return nil, problems
	}
	p := &Plan{Plan: solved, steps: make([]step, len(g.Nodes)), advice: r.advice, consumers: sync.OnceValue(g.Consumers)}
	p.eager = make([]*step, 0, len(g.Nodes))
	buildable := g.Buildable()
	for rank, i := range p.Order {
		n, s := g.Nodes[i], &p.steps[i]
		*s = step{Node: n, t: rtype.Reflect(n.Type), rank: rank, cell: none, hold: none, field: none, variable: none, entry: none}
		if n.Place != nil && n.Place.Parent {
			p.parents = append(p.parents, s)
		}
		if n.IsInput() && (n.Source == graph.Input || n.Source == graph.Ready) {
			p.inputs = append(p.inputs, s)
		}
		if !s.owned() && s.Source != graph.Alias {
			p.borrowed = append(p.borrowed, s)
		}
		s.validates = n.IsInput() && mayValidate(s.t)
		if buildable[i] {
			s.bindCode(r.wiring, bind)
			p.place(s)
		}
	}
	for _, i := range p.Order {
		if s := &p.steps[i]; s.hold != none || p.onDemand && s.cell != none {
			p.closing = append(p.closing, s)
		}
	}
	slices.SortFunc(p.inputs, func(a, b *step) int { return a.Index - b.Index })
	return p, nil
}

func wrappable(t graph.Type) *diag.Problem {
	if proxy.Can(rtype.Reflect(t)) {
		return nil
	}
	return &diag.Problem{
		Text: "the interface " + t.String() + " has no generated proxy",
		Fix:  "add the comment //dep:proxy " + t.String() + " to a file of this package, and run go generate",
	}
}

// bindCode finds the code that builds, runs and closes s.
func (s *step) bindCode(w *Wiring, bind binder) {
	if w != nil {
		if field, ok := w.slots[s.Index]; ok {
			s.field = field
		}
		if s.Saved > 0 && w.entries[s.Saved-1].Callable {
			s.entry = s.Saved - 1
		}
		if e := w.tagged[s.Index]; e != nil {
			s.close, s.run = e.Close, e.Run
		}
		return
	}
	if name := s.Tags().Close; name != "" && name != tag.Never && (s.Own() || s.Role == graph.Body) {
		s.close = bind.method(name)
	}
	if s.Runs() {
		s.run = bind.method(s.Tags().Run)
	}
}

// place gives s its share of a Life.
func (p *Plan) place(s *step) {
	s.cell = p.cells
	p.cells++
	if !s.Stored() && s.field == none {
		s.variable, p.variables = len(p.variables), append(p.variables, s.t)
	}
	if s.Eager {
		p.eager = append(p.eager, s)
	}

	s.adopts = s.run.Call != nil || s.owned() && (s.close.Call != nil || mayClose(s.t))
	if s.adopts || s.Context || s.Provider != nil && s.Provider.Cleanup || s.Source == graph.StandIn {
		s.hold = p.holds
		p.holds++
	}
	for _, e := range s.Needs {
		s.knotted = s.knotted || e.Kind == graph.Knot
		p.onDemand = p.onDemand || !e.Strong()
	}
	p.onDemand = p.onDemand || s.Env || s.Open
	s.simple = s.entry != none && s.hold == none && !s.knotted && !s.Open && !s.Proxied() && s.Source != graph.Select
}

// owned reports whether the environment makes the value of s, and so closes it.
func (s *step) owned() bool {
	return s.Source == graph.Fill || s.Source == graph.Call && s.Provider.Kind == graph.Builds
}
