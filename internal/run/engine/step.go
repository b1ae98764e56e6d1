package engine

import (
	"context"
	"reflect"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
)

// A Step is one component under construction. Its exported methods are what the
// code that builds it can ask of the engine.
type Step struct {
	life *Life
	step *step
}

// A Batch is steps in the order of building, none of which has a cleanup or needs
// more than the call of its entry. Most steps are so, and one call for them all
// spares the cost of reaching the [Frame] for each.
type Batch struct {
	life  *Life
	steps []*step
}

// Len returns the number of steps.
func (b Batch) Len() int { return len(b.steps) }

// Step returns step i.
func (b Batch) Step(i int) Step { return Step{b.life, b.steps[i]} }

// Index returns the index of the step in its plan.
func (c Step) Index() int { return c.step.index }

// Entry returns the number of the step's code in its [Frame].
func (c Step) Entry() int { return c.step.code.Entry - 1 }

// Key returns the name of that code.
func (c Step) Key() string { return c.step.code.Key }

// Context returns the constructor's context.
func (c Step) Context() context.Context { return c.life.contexts.of(c.step) }

// Cleanup keeps the cleanup that the constructor returned.
func (c Step) Cleanup(cleanup any) { c.resource().cleanup = cleanup }

// Bind keeps the call that a helper has prepared. That of a decorator gets a
// pointer to the value, and changes it.
func (c Step) Bind(m Method) { c.resource().method = &m }

// Decide keeps the answer of a condition.
func (c Step) Decide(holds bool) { c.resource().holds = holds }

// Need returns what the component gets for a step that it needs: the value, or a
// stand-in if the two are in a knot.
func (c Step) Need(index int) reflect.Value {
	to := c.life.program.step(index)
	if c.step.knotted && !c.life.builder.isOff(to) {
		for _, e := range c.step.Needs {
			if e.To == index && e.Kind == plan.Knot {
				return c.getter(to).standIn()
			}
		}
	}
	return c.life.slots.of(to)
}

// Getter returns the way to have a step built later.
func (c Step) Getter(index int) handle.Getter { return c.getter(c.life.program.step(index)) }

// Lazy returns the getter for the component's i'th lazy need.
func (c Step) Lazy(i int) handle.Getter {
	for _, e := range c.step.Needs {
		if e.Kind != plan.Lazy {
			continue
		}
		if i == 0 {
			return c.Getter(e.To)
		}
		i--
	}
	panic("knot: generated code asks for a dep.Lazy that it did not declare: run go generate")
}

// Env returns the insides of the constructor's dep.Env.
func (c Step) Env() handle.Env { return handle.NewEnv(&resolver{c}) }

// Self returns the pointer to the environment.
func (c Step) Self() any { return c.life.Env() }

func (c Step) resource() *resource { return &c.life.resources[c.step.resource] }

func (c Step) slot() reflect.Value { return c.life.slots.of(c.step) }

func (c Step) getter(to *step) *getter { return &getter{c.life.builder, c.step, to} }
