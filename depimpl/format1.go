package depimpl

import (
	"context"

	"github.com/knot/knot/env"
)

// A Component is the [Row] of format 1, which has a function of its own.
type Component[E, H any] struct {
	Name, Slot, Needs, From, Module, Of string
	Flags                               Flags
	// Build calls the constructor, and gives any cleanup to [Step.Cleanup]. It is
	// nil if there is nothing to call.
	Build                   func(s Step, e *E, h *H) error
	Close, Run, Start, Stop Action
}

// A Wiring is the [Builder] of format 1.
type Wiring[E, H any] struct{ builder Builder[E, H] }

// Build is [Builder.Build] for format 1.
func (w *Wiring[E, H]) Build(ctx context.Context, components func() []Component[E, H], inputs *E, opts []env.Option) (*E, *env.Lifecycle, error) {
	return w.builder.Build(ctx, func() Table[E, H] { return tableOf(components()) }, inputs, opts)
}

// Option is [Builder.Option] for format 1.
func (w *Wiring[E, H]) Option(components func() []Component[E, H]) env.Option {
	return w.builder.Option(func() Table[E, H] { return tableOf(components()) })
}

func tableOf[E, H any](components []Component[E, H]) (t Table[E, H]) {
	UseProxies() // format 1 does not say whether it needs them
	t.Build = func(s Step, e *E, h *H) (any, error) { return nil, components[s.step.Entry()].Build(s, e, h) }
	for _, c := range components {
		t.Rows = append(t.Rows, Row{
			Name: c.Name, Slot: c.Slot, From: c.From, Needs: c.Needs, Module: c.Module, Of: c.Of, Flags: c.Flags,
			Close: c.Close, Run: c.Run, Start: c.Start, Stop: c.Stop,
		})
	}
	return t
}
