package engine

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/diag"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/rtype"
)

// A Frame holds the slots of one build of generated wiring, and runs its code.
type Frame interface {
	// Call runs an entry, which reads the slots of what it needs and writes its own.
	Call(entry int, s Step) error
	// Slots returns the environment and the struct of hidden components.
	Slots() (env, hidden reflect.Value)
	// Fresh returns an empty frame of the same wiring.
	Fresh() Frame
}

// An Entry is what generated code says about one component.
type Entry struct {
	Key, Needs string // as in graph.Saved
	Slot       string // its field among the hidden components, if it has one
	Hidden     bool   // it has no place in the environment
	Provider   string
	Kind       graph.ProviderKind
	Cleanup    bool
	Context    bool
	Env, Open  bool
	Callable   bool // the frame has code for it
	Close, Run Method
}

// A Wiring is the generated wiring of one type of environment.
type Wiring struct {
	frame   Frame // only ever asked for fresh ones
	entries []Entry
	graph   *graph.Graph
	slots   map[int]int    // by node, the index of its hidden field
	tagged  map[int]*Entry // by node, the entry that has its Close and Run
	plan    *Plan          // for builds whose options leave the graph alone
	err     error
}

// NewWiring prepares the entries of frame. If they do not fit the environment
// any more, builds fail.
func NewWiring(frame Frame, entries []Entry) *Wiring {
	env, hidden := frame.Slots()
	w := &Wiring{
		frame: frame, entries: entries, graph: rtype.Of(env.Type()).Layout().Clone(),
		slots: map[int]int{}, tagged: map[int]*Entry{},
	}
	fields := map[string]graph.Field{}
	for _, f := range rtype.Of(hidden.Type()).Fields() {
		fields[f.Name] = f
	}
	saved := make([]graph.Saved, len(entries))
	for i, e := range entries {
		saved[i] = graph.Saved{Key: e.Key, Needs: e.Needs, Context: e.Context, Env: e.Env, Open: e.Open}
		if e.Hidden {
			saved[i].Type = fields[e.Slot].Type
		}
		if e.Provider != "" {
			saved[i].Provider = &graph.Provider{Origin: generated(e.Provider), Kind: e.Kind, Result: saved[i].Type, Cleanup: e.Cleanup}
		}
	}
	for i, n := range w.graph.Restore(saved) {
		if w.tagged[n.Index] = &entries[i]; entries[i].Slot != "" {
			w.slots[n.Index] = fields[entries[i].Slot].Index
		}
	}
	if w.err = w.graph.Problems.Err(); w.err == nil {
		w.plan, w.err = newPlan(w.graph.Clone(), &request{wiring: w}, nil)
	}
	return w
}

// Option returns the option that makes Fix start from w.
func (w *Wiring) Option() Option {
	return Option{func(r *request, _ string) { r.wiring = w }}
}

// Start builds frame, whose inputs are set, and makes l its lifecycle.
func (w *Wiring) Start(ctx context.Context, l *Life, frame Frame, opts []Option) error {
	plan, err := w.plan, w.err
	if len(opts) > 0 && err == nil {
		r := newRequest(opts)
		r.wiring, l.settings = w, r.settings
		plan, err = w.planFor(r, false, nil)
	}
	if err != nil {
		return err
	}
	l.frame = frame
	l.env, l.hidden = frame.Slots()
	return l.build(ctx, plan)
}

// planFor applies r. Inputs come from its providers if they are not in the frame.
func (w *Wiring) planFor(r *request, wantInputs bool, in graph.Inspector) (*Plan, error) {
	if err := join(w.err, r.problems.Err()); err != nil {
		return nil, err
	}
	if wantInputs = wantInputs && slices.ContainsFunc(w.graph.Nodes, (*graph.Node).IsInput); !wantInputs && !r.changesGraph() {
		return w.plan, nil
	}
	g := w.graph.Clone()
	g.Inspector = in
	g.Supply(r.provide, wantInputs)
	return newPlan(g, r, nil)
}

// Fix builds an environment of type t: from its generated wiring if an option
// brings that, and otherwise by reflection.
func Fix(ctx context.Context, t reflect.Type, opts []Option) (*Life, error) {
	if t.Kind() != reflect.Struct {
		fix := "pass a struct type, whose fields are the components"
		if t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.Struct {
			fix = "write FixEnv[" + rtype.Of(t.Elem()).String() + "], without the star"
		}
		return nil, diag.Problem{Text: "the environment " + rtype.Of(t).String() + " is not a struct", Fix: fix}
	}
	r := newRequest(opts)
	l := &Life{settings: r.settings}
	var plan *Plan
	var err error
	switch {
	case r.wiring != nil:
		plan, err = r.wiring.planFor(r, true, rtype.Inspector{})
		l.frame = r.wiring.frame.Fresh()
		l.env, l.hidden = l.frame.Slots()
	case len(r.problems) > 0:
		err = r.problems
	default:
		g := rtype.Of(t).Layout().Clone()
		g.Inspector = rtype.Inspector{}
		g.Link(r.provide, nil)
		plan, err = newPlan(g, r, rtype.Inspector{}.Bind)
		l.env = reflect.New(t).Elem()
	}
	if err == nil {
		err = l.build(ctx, plan)
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

var errNilContext = errors.New("the context is nil: pass context.Background() or t.Context()")
