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
	code   code[E, H]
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
	block.frame.code = &b.code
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
		b.code = code[E, H]{build: t.Build, rows: t.Rows, byRow: t.byRow}
		b.wiring = planner.NewWiring(&frame[E, H]{code: &b.code}, entries(t.Rows), t.Explicit, &b.lists)
	})
}

// planOptions keeps generic code out of the packages that instantiate a Builder.
func planOptions(opts []env.Option) []planner.Option { return planner.Options(opts) }

// code is what the frames of one Builder share.
type code[E, H any] struct {
	build func(s Step, e *E, h *H) (cleanup any, err error)
	rows  []Row
	byRow []func(Step, *E, *H) error // format 1 has these in place of build
}

// A frame is the engine.Frame of one build.
type frame[E, H any] struct {
	code   *code[E, H]
	owner  *engine.Life // nil if the two are one allocation
	_      [0]func()    // spares the compiler an equality function
	hidden H
	env    E
}

func (f *frame[E, H]) Call(row int, s engine.Step) error {
	c := f.code
	if c.build == nil {
		return c.byRow[row](Step{step: s}, &f.env, &f.hidden)
	}
	cleanup, err := c.build(Step{s, c.rows[row].Name}, &f.env, &f.hidden)
	if cleanup == nil {
		return err
	}
	return Step{step: s}.Cleanup(cleanup, err)
}

func (f *frame[E, H]) Slots() (env, hidden reflect.Value) { return elements(&f.env, &f.hidden) }

func elements(a, b any) (_, _ reflect.Value) {
	return reflect.ValueOf(a).Elem(), reflect.ValueOf(b).Elem()
}

func (f *frame[E, H]) Fresh(owner *engine.Life) engine.Frame {
	return &frame[E, H]{code: f.code, owner: owner}
}
