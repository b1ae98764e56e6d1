package engine

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/rvalue"
)

// Build makes every eager component, or else closes what it has made.
func (l *Life) Build(ctx context.Context, program *Program, frame Frame, settings Settings) (err error) {
	if ctx == nil {
		return errNilContext
	}
	l.settings, l.frame = settings, frame
	l.env, l.hidden = frame.Slots()
	l.prepare(ctx, program)
	if err := l.takeInputs(); err != nil {
		return err
	}
	// Nothing is recovered, so a panic goes on with its own stack.
	defer func() {
		if !l.returned {
			err = join(err, l.rollBack())
		}
	}()
	switch {
	case l.settings.Parallel > 1:
		err = l.buildParallel()
	case l.demand != nil:
		err = l.buildGuarded()
	default:
		err = l.buildInOrder()
	}
	return l.finish(err)
}

func (l *Life) prepare(ctx context.Context, program *Program) {
	l.program, l.ctx, l.public = program, ctx, l.env
	l.states, l.holds = sized(l.fewStates[:], program.cells), sized(l.fewHolds[:], program.holds)
	if len(program.variables) > 0 {
		l.variables = make([]reflect.Value, len(program.variables))
		for i, t := range program.variables {
			l.variables[i] = reflect.New(t).Elem()
		}
	}
	if program.onDemand {
		l.public = reflect.New(l.env.Type()).Elem()
	}
	if program.onDemand || l.settings.Parallel > 1 {
		l.demand = newDemand()
	}
	if len(l.settings.Observers) > 0 {
		l.events = &events{buildTimes: map[int]time.Duration{}}
	}
}

// sized returns n elements, from few if it has enough.
func sized[T any](few []T, n int) []T {
	if n > len(few) {
		return make([]T, n)
	}
	return few[:n]
}

// takeInputs stores and validates the inputs that are there already.
func (l *Life) takeInputs() error {
	var errs []error
	for _, s := range l.program.inputs {
		if s.Source == plan.Ready {
			l.slot(s).Set(s.code.Value)
		}
		if s.validates {
			if err := validate(l.slot(s)); err != nil {
				errs = append(errs, l.errorAt("invalid input", s, err))
			}
		}
	}
	return errors.Join(errs...)
}

type validator interface{ Validate() error }

func mayValidate(t reflect.Type) bool {
	v := reflect.TypeFor[validator]()
	return t.Kind() == reflect.Interface || t.Implements(v) || reflect.PointerTo(t).Implements(v)
}

func validate(slot reflect.Value) (err error) {
	v, ok := slot.Addr().Interface().(validator)
	if !ok {
		if v, ok = slot.Interface().(validator); !ok {
			return nil
		}
	}
	if rvalue.IsNil(reflect.ValueOf(v)) {
		// Validate may accept nil, but is more likely not to expect it.
		defer func() {
			if recover() != nil {
				err = errNil
			}
		}()
	}
	return v.Validate()
}

var errNil = errors.New("it is nil")

// buildInOrder is the build of a plan in which nothing is asked for on demand.
func (l *Life) buildInOrder() error {
	quiet := l.events == nil
	for _, s := range l.program.eager {
		err := l.ctx.Err()
		switch {
		case err != nil:
		case s.simple && quiet:
			err = l.frame.Call(s.code.Entry-1, Step{l, s})
		default:
			err = l.construct(s)
		}
		if err != nil {
			return l.buildError(s, err)
		}
		l.states[s.cell] = built
	}
	return nil
}

// finish decides the outcome of the build. A context that has ended by now
// fails it, since constructors have been told so.
func (l *Life) finish(err error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.demand != nil && l.demand.failure != nil {
		err = l.demand.failure
	}
	if l.ctx.Err() != nil {
		for _, ended := range []error{l.ctx.Err(), context.Cause(l.ctx)} {
			if err == nil {
				err = fmt.Errorf("build %s: %w", l.program.Name, ended)
			} else if !errors.Is(err, ended) {
				err = fmt.Errorf("%w (%w)", err, ended)
			}
		}
	}
	if err != nil {
		return err
	}
	if l.program.onDemand {
		l.publish()
	}
	if l.returned = true; l.unwatch != nil {
		l.unwatch()
	}
	return nil
}

// rollBack closes what a failed build has made.
func (l *Life) rollBack() error {
	l.fail(ErrClosed)
	err := l.closeInTime(l.ctx)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.unwatch != nil {
		l.unwatch()
	}
	return err
}

// publish copies to the public struct the fields that have been built since it
// last did. The caller holds mu.
func (l *Life) publish() {
	if l.demand.published == nil {
		l.demand.published = make([]bool, l.program.cells)
		for _, s := range l.program.inputs {
			if v := l.peek(s); v.IsValid() {
				rvalue.At(l.public, s.Place.Index).Set(v)
			}
		}
	}
	for _, s := range l.program.closing {
		if s.Stored() && l.states[s.cell] == built && !l.demand.published[s.cell] {
			l.demand.published[s.cell] = true
			rvalue.At(l.public, s.Place.Index).Set(l.slot(s))
		}
	}
}

// open readies the public struct for a constructor that takes it: fields that
// are still to come hold stand-ins, if their types allow.
func (l *Life) open(by *step) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.returned {
		return
	}
	l.publish()
	for _, s := range l.program.eager {
		if s.Stored() && !l.demand.published[s.cell] && s.Placeholder {
			if field := rvalue.At(l.public, s.Place.Index); field.IsZero() {
				field.Set(l.knot(by, s))
			}
		}
	}
}
