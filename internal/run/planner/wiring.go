package planner

import (
	"context"
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/rtype"
)

// An Entry is what generated code says about one component.
type Entry struct {
	Key, Needs string // as in graph.Saved
	Slot       string // its field among the hidden components, if that is not Key
	Provider   string
	Kind       graph.ProviderKind
	Cleanup    bool
	Context    bool
	Env, Open  bool
	Methods    engine.Methods
	Module     string // that lists a hidden component or a decorator
	// As in graph.Saved:
	Replaced, Binding, Spare bool
	Of                       string
}

// A Wiring is the generated wiring of one type of environment.
type Wiring struct {
	frame   engine.Frame // only ever asked for fresh ones
	entries []Entry
	graph   *graph.Graph
	slots   map[int]int     // by node, the index of its hidden field
	tagged  map[int]*Entry  // by node, the entry that has its methods
	program *engine.Program // for builds whose options leave the graph alone
	err     error
	lists   *Lists
}

// NewWiring prepares the entries of frame. If they do not fit the environment
// any more, builds fail.
func NewWiring(frame engine.Frame, entries []Entry, explicit bool, lists *Lists) *Wiring {
	env, hidden := frame.Slots()
	w := &Wiring{
		frame: frame, entries: entries, graph: rtype.Of(env.Type()).Layout().Clone(),
		slots: map[int]int{}, tagged: map[int]*Entry{}, lists: lists,
	}
	w.graph.Explicit = explicit
	fields := map[string]graph.Field{}
	for _, f := range rtype.Of(hidden.Type()).Fields() {
		fields[f.Name] = f
	}
	saved := make([]graph.Saved, len(entries))
	for i, e := range entries {
		saved[i] = graph.Saved{Key: e.Key, Needs: e.Needs, Context: e.Context, Env: e.Env, Open: e.Open}
		saved[i].Replaced, saved[i].Binding, saved[i].Spare, saved[i].Of = e.Replaced, e.Binding, e.Spare, e.Of
		if f, isHidden := fields[e.Key]; isHidden {
			saved[i].Type, entries[i].Slot = f.Type, e.Key
		}
		if e.Provider != "" {
			saved[i].Provider = &graph.Provider{Origin: generated(e.Provider), Kind: e.Kind, Result: saved[i].Type, Cleanup: e.Cleanup, Module: e.Module}
		}
	}
	for i, n := range w.graph.Restore(saved) {
		w.tagged[n.Index] = &entries[i]
		if entries[i].Slot != "" {
			w.slots[n.Index] = fields[entries[i].Slot].Index
		}
	}
	w.err = w.graph.Problems.Err()
	if w.err == nil {
		w.program, w.err = newProgram(w.graph.Clone(), new(request), w)
	}
	return w
}

// Option returns the option that makes Fix start from w.
func (w *Wiring) Option() Option {
	return Option{func(r *request, _ string) { r.wiring = w }}
}

// Build builds frame, whose inputs are set, and makes life its lifecycle.
func (w *Wiring) Build(ctx context.Context, life *engine.Life, frame engine.Frame, opts []Option) error {
	program, err := w.program, w.problem()
	var settings engine.Settings
	if len(opts) > 0 && err == nil {
		r := newRequest(opts)
		settings = r.settings
		program, err = w.programFor(r, false, nil)
	}
	if err != nil {
		return err
	}
	return life.Build(ctx, program, frame, settings)
}

// problem returns the reason why the wiring does not fit the program any more, or nil.
func (w *Wiring) problem() error {
	if w.err != nil {
		return w.err
	}
	return w.lists.err()
}

// programFor applies r. Inputs come from its providers if they are not in the frame.
func (w *Wiring) programFor(r *request, wantInputs bool, in graph.Inspector) (*engine.Program, error) {
	if err := w.problem(); err != nil {
		return nil, err
	}
	if len(r.problems) > 0 {
		return nil, r.problems
	}
	if wantInputs = wantInputs && slices.ContainsFunc(w.graph.Nodes, (*graph.Node).IsInput); !wantInputs && !r.changesGraph() {
		return w.program, nil
	}
	g := w.graph.Clone()
	g.Inspector = in
	g.Supply(r.provide, wantInputs)
	return newProgram(g, r, w)
}

func (w *Wiring) complete(c engine.Code, n *graph.Node, _ *plan.Step) engine.Code {
	if field, ok := w.slots[n.Index]; ok {
		c.Hidden = field + 1
	}
	if n.Saved > 0 && w.graph.Nodes[n.Index].HasCode() {
		c.Entry, c.Key = n.Saved, w.entries[n.Saved-1].Key
	}
	if e := w.tagged[n.Index]; e != nil {
		c.Methods = &e.Methods
	}
	return c
}

// build serves the steps that options have added or replaced.
func (w *Wiring) build(g *graph.Graph, s engine.Step) (reflect.Value, error) {
	return build(g.Nodes[s.Index()], s)
}
