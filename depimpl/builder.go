package depimpl

import (
	"context"
	"reflect"
	"sync"

	"github.com/knot/knot/env"
	"github.com/knot/knot/internal/run/engine"
	"github.com/knot/knot/internal/run/planner"
)

// A Builder builds the environment E from a [Table]. H is the struct that holds
// the values for which E has no field.
//
// The zero value is ready, so it can be used while its package is being
// initialized. Every call on one Builder must pass the same table.
type Builder[E, H any] struct {
	lists planner.Lists

	once   sync.Once // sets the fields below
	build  func(Step, *E, *H) (any, error)
	wiring *planner.Wiring
}

// Build builds an environment, starting from a copy of the struct that holds its
// inputs. That is nil if there are none.
func (b *Builder[E, H]) Build(ctx context.Context, table func() Table[E, H], inputs *E, opts []env.Option) (*E, *env.Lifecycle, error) {
	b.load(table)
	block := &struct { // one allocation for both
		life  engine.Life
		frame frame[E, H]
	}{}
	block.frame.build = b.build
	if inputs != nil {
		block.frame.env = *inputs
	}
	if err := b.wiring.Build(ctx, &block.life, &block.frame, planOptions(opts)); err != nil {
		return nil, nil, err
	}
	return block.life.Env().(*E), (*env.Lifecycle)(&block.life), nil
}

// Option returns the option by which env.FixEnv starts from this wiring.
func (b *Builder[E, H]) Option(table func() Table[E, H]) env.Option {
	b.load(table)
	return env.Option(b.wiring.Option())
}

// Expect makes every later build fail unless list, the variable called name, has
// the functions that want has. A nil in want stands for any function. The result
// lets Expect initialize a variable.
func (b *Builder[E, H]) Expect(name string, list env.Option, want ...env.Option) bool {
	return b.lists.Expect(name, planner.Option(list), planOptions(want))
}

func (b *Builder[E, H]) load(table func() Table[E, H]) {
	b.once.Do(func() {
		t := table()
		b.build = t.Build
		b.wiring = planner.NewWiring(&frame[E, H]{build: t.Build}, entries(t.Rows), t.Explicit, &b.lists)
	})
}

// planOptions keeps generic code out of the packages that instantiate a Builder.
func planOptions(opts []env.Option) []planner.Option { return planner.Options(opts) }

// A frame is the engine.Frame of one build.
type frame[E, H any] struct {
	build  func(Step, *E, *H) (any, error)
	owner  *engine.Life // nil if the two are one allocation
	hidden H
	env    E
}

func (f *frame[E, H]) Call(s engine.Step) error {
	cleanup, err := f.build(Step{s}, &f.env, &f.hidden)
	if cleanup == nil {
		return err
	}
	return Step{s}.Cleanup(cleanup, err)
}

func (f *frame[E, H]) CallEach(ctx context.Context, batch engine.Batch) (int, error) {
	steps := lenOf(batch)
	for i := range steps {
		if err := ctx.Err(); err != nil {
			return i, err
		}
		if _, err := f.build(stepOf(batch, i), &f.env, &f.hidden); err != nil {
			return i, err
		}
	}
	return steps, nil
}

// Generic code is compiled in the user's package, which can inline these functions
// but not the engine's methods.

func lenOf(batch engine.Batch) int          { return batch.Len() }
func stepOf(batch engine.Batch, i int) Step { return Step{batch.Step(i)} }

func (f *frame[E, H]) Slots() (env, hidden reflect.Value) { return elements(&f.env, &f.hidden) }

func elements(a, b any) (_, _ reflect.Value) {
	return reflect.ValueOf(a).Elem(), reflect.ValueOf(b).Elem()
}

func (f *frame[E, H]) Fresh(owner *engine.Life) engine.Frame {
	return &frame[E, H]{build: f.build, owner: owner}
}
