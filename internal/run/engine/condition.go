package engine

import (
	"context"
	"slices"

	"github.com/knot/knot/internal/model/plan"
)

// decide answers the conditions, and turns on the steps that they allow.
func (b *builder) decide(ctx context.Context, w *worker) error {
	program := b.life.program
	for _, s := range program.conditions {
		// An input that nothing needs may have been left out.
		if !s.Needed && program.step(s.Of).Err != nil {
			continue
		}
		if err := b.force(ctx, w, s); err != nil {
			return err
		}
	}

	var conditional []*step
	isOff := make([]bool, len(program.steps))
	for _, i := range program.Order {
		s := program.step(i)
		if !s.Conditional || !s.Buildable {
			continue
		}
		if s.Level() > 0 && s.Role == plan.Declared && s.Needed {
			if err := b.force(ctx, w, program.step(s.Of)); err != nil {
				return err
			}
		}
		conditional, isOff[i] = append(conditional, s), b.turnedOff(s)
	}
	// What has no field is off with what it requires. Knots can lead forward in
	// the order, so this may take more than one round.
	for changed := true; changed; {
		changed = false
		for _, s := range conditional {
			follows := s.Place == nil || s.Role == plan.Part || s.Source == plan.Force
			if follows && !isOff[s.index] && slices.ContainsFunc(s.Needs, func(e plan.Edge) bool { return e.Requires() && isOff[e.To] }) {
				isOff[s.index], changed = true, true
			}
		}
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range conditional {
		if !isOff[s.index] {
			b.states[s.state] = unbuilt
		}
	}
	return nil
}

// turnedOff reports whether the conditions of s itself rule it out.
func (b *builder) turnedOff(s *step) bool {
	l := b.life
	if s.Level() > 0 {
		return s.Role == plan.Declared && l.family.leftOut(s)
	}
	return slices.ContainsFunc(s.If, func(w plan.When) bool {
		condition := l.program.step(w.Step)
		return !b.hasValue(condition) || l.resources[condition.resource].holds == w.Not
	})
}

// stillWanted returns the eager steps less those that are off, and less those
// that only they need.
func (b *builder) stillWanted(eager []*step) []*step {
	program := b.life.program
	b.mu.Lock()
	defer b.mu.Unlock()
	wanted := make([]bool, len(program.steps))
	var want func(s *step)
	want = func(s *step) {
		if wanted[s.index] || b.states[s.state] == off {
			return
		}
		wanted[s.index] = true
		for _, e := range s.Needs {
			if e.Kind != plan.Lazy {
				want(program.step(e.To))
			}
		}
	}
	for _, s := range eager {
		if s.Root {
			want(s)
		}
	}
	return slices.DeleteFunc(slices.Clone(eager), func(s *step) bool { return !wanted[s.index] })
}
