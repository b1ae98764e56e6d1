package depimpl

import (
	"context"
	"reflect"
	"sync"

	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/model/graph"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/planner"
)

// A Component is the entry of one component in the wiring of the environment E.
// H is the struct that holds the values for which E has no field. What is not
// said here is read from the tags of E.
type Component[E, H any] struct {
	// Name is the path of its field in E, or for a hidden component its field in
	// H. The path of a dep.Lazy[T] field means the T; with "#handle" after it, it
	// means the field.
	//
	// Some entries only prepare a call. Such a name with "#start", "#run" or
	// "#decorator" and perhaps a number after it is one whose Build calls
	// [Step.Bind]. The path of a condition with "#if" after it is one whose Build
	// calls [Step.Decide].
	Name string
	// Slot is the field of H that Build writes, if it does not write one of E.
	Slot string
	// Needs names what Build reads, separated by spaces. A name that follows
	// "lazy:" is one that it takes through [Lazy], and one that follows
	// "optional:" is one that may be off.
	Needs string
	// From names its provider. A hidden component without one is a binding.
	From string
	// Module is the path of the module whose use= lists it, with a dot at its end.
	Module string
	// Of names what it stood for, if it is [Replaced] and was an alias or a binding.
	Of    string
	Flags Flags
	// Build calls the constructor. It is nil if there is nothing to call.
	Build func(s Step, e *E, h *H) error
	// These are the methods that its tags name, unless another entry binds them.
	Close, Run, Start, Stop Action
}

// Flags describe a [Component].
type Flags uint

// The flags of a component.
const (
	Hidden   Flags = 1 << iota // it has no place in E, and Name is its Slot
	Context                    // Build calls [Step.Context]
	Cleanup                    // Build calls [Step.Cleanup]
	Env                        // Build calls [Step.Env]
	Open                       // Build calls [Self]
	Borrowed                   // its value is not the environment's to close
	Alias                      // its value is its one need
	Replaced                   // From is an override
	Binding                    // it is a binding, though it has From
	Spare                      // only a Replaced component needed this field
)

// A Wiring holds what is worked out once for the environment E. The zero value
// is ready, so it can be used while its package is being initialized. Every call
// on one Wiring must pass the same components.
type Wiring[E, H any] struct {
	once   sync.Once
	code   []func(Step, *E, *H) error
	wiring *planner.Wiring
}

// Build builds an environment, starting from a copy of the struct that holds its inputs.
func (w *Wiring[E, H]) Build(ctx context.Context, components func() []Component[E, H], inputs *E, opts []env.Option) (*E, *env.Lifecycle, error) {
	w.load(components)
	block := &struct { // one allocation for both
		life  engine.Life
		frame frame[E, H]
	}{}
	block.frame.code, block.frame.env = w.code, *inputs
	if err := w.wiring.Build(ctx, &block.life, &block.frame, planner.Options(opts)); err != nil {
		return nil, nil, err
	}
	return block.life.Env().(*E), (*env.Lifecycle)(&block.life), nil
}

// Option returns the option by which env.FixEnv starts from this wiring.
func (w *Wiring[E, H]) Option(components func() []Component[E, H]) env.Option {
	w.load(components)
	return env.Option(w.wiring.Option())
}

func (w *Wiring[E, H]) load(components func() []Component[E, H]) {
	w.once.Do(func() {
		var entries []planner.Entry
		for _, c := range components() {
			w.code, entries = append(w.code, c.Build), append(entries, c.entry())
		}
		w.wiring = planner.NewWiring(&frame[E, H]{code: w.code}, entries)
	})
}

func (c Component[E, H]) entry() planner.Entry {
	e := planner.Entry{
		Key: c.Name, Slot: c.Slot, Needs: c.Needs, Provider: c.From, Callable: c.Build != nil,
		Hidden: c.Flags&Hidden != 0, Context: c.Flags&Context != 0, Cleanup: c.Flags&Cleanup != 0,
		Env: c.Flags&Env != 0, Open: c.Flags&Open != 0,
		Replaced: c.Flags&Replaced != 0, Binding: c.Flags&Binding != 0, Spare: c.Flags&Spare != 0, Module: c.Module, Of: c.Of,
		Methods: engine.Methods{Start: c.Start.method, Run: c.Run.method, Stop: c.Stop.method, Close: c.Close.method},
	}
	if e.Hidden {
		e.Slot = c.Name
	}
	switch {
	case c.Flags&Alias != 0:
		e.Kind = graph.Binds
	case c.Flags&Borrowed != 0:
		e.Kind = graph.Borrows
	}
	return e
}

type frame[E, H any] struct {
	code   []func(Step, *E, *H) error
	owner  *engine.Life // nil if the two are one allocation
	hidden H
	env    E
}

func (f *frame[E, H]) Call(entry int, s engine.Step) error {
	return f.code[entry](Step{s}, &f.env, &f.hidden)
}

func (f *frame[E, H]) Slots() (env, hidden reflect.Value) {
	return reflect.ValueOf(&f.env).Elem(), reflect.ValueOf(&f.hidden).Elem()
}

func (f *frame[E, H]) Fresh(owner *engine.Life) engine.Frame {
	return &frame[E, H]{code: f.code, owner: owner}
}
