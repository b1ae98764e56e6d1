package engine

import (
	"context"
	"fmt"
	"reflect"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
	"github.com/knot/knot/internal/run/scope"
)

// A Step is what the code that builds one component can ask of the engine.
type Step struct {
	l *Life
	s *step
}

// Context returns the constructor's context.
func (s Step) Context() context.Context { return s.l.holds[s.s.hold].ctx }

// Cleanup keeps the cleanup that the constructor returned.
func (s Step) Cleanup(cleanup any) { s.l.holds[s.s.hold].cleanup = cleanup }

// Lazy returns the getter for the component's i'th lazy need.
func (s Step) Lazy(i int) handle.Getter {
	for _, e := range s.s.Needs {
		if e.Kind == plan.Lazy {
			if i--; i < 0 {
				return s.Getter(e.To)
			}
		}
	}
	panic("knot: generated code asks for a dep.Lazy that it did not declare: run go generate")
}

// Need returns what the component gets for a step that it needs.
func (s Step) Need(step int) reflect.Value { return s.l.need(s.s, step) }

// Getter returns the way to have a step built later.
func (s Step) Getter(step int) handle.Getter { return &getter{s.l, s.s, s.l.step(step)} }

// Env returns the insides of the constructor's dep.Env.
func (s Step) Env() handle.Env { return handle.NewEnv(&resolver{s.l, s.s}) }

// Self returns the pointer to the environment.
func (s Step) Self() any { return s.l.Env() }

// construct fills the slot of s. What s needs has been built.
func (l *Life) construct(s *step) error {
	// A component whose advice failed is not made again.
	if s.hold == none || !l.holds[s.hold].made {
		if err := l.make(s); err != nil {
			return err
		}
	}
	if s.validates && s.Source == plan.Call {
		if err := validate(l.slot(s)); err != nil {
			return fmt.Errorf("invalid input: %w", err)
		}
	}
	if s.Local || len(s.Advice) > 0 {
		return l.wrap(s)
	}
	return nil
}

// make runs the source of s and takes note of what it must close.
func (l *Life) make(s *step) (err error) {
	if s.Source == plan.Select && !l.within(l.slot(l.step(s.Of)), s).IsValid() {
		return fmt.Errorf("%s is nil", l.program.Label(s.Of))
	}
	if s.TakesSelf {
		l.open(s)
	}
	if s.TakesContext {
		l.newContext(s)
	}
	start := l.now()
	err = errExited
	defer func() {
		if err != nil {
			l.cancelContext(s)
		}
		if s.Source == plan.Call || s.Source == plan.Fill {
			l.observe("build", s, start, err)
		}
	}()
	if l.program.onDemand {
		defer recoverOwn(&err)
	}
	switch {
	case s.code.Entry == 0:
		err = l.evaluate(s)
	case s.knotted:
		err = l.callKnotted(s)
	default:
		err = l.frame.Call(s.code.Entry-1, Step{l, s})
	}
	if err == nil && s.hold != none {
		l.adopt(s)
	}
	return err
}

// recoverOwn turns back into an error the panic of a stand-in or of dep.Get.
func recoverOwn(err *error) {
	switch value := recover().(type) {
	case nil:
	case *componentError:
		*err = value
	default:
		panic(value)
	}
}

// callKnotted runs generated code in a frame of its own, where the slots of
// what it needs through a knot can hold stand-ins.
func (l *Life) callKnotted(s *step) error {
	frame := l.frame.Fresh()
	env, hidden := frame.Slots()
	for _, e := range s.Needs {
		if e.Kind == plan.Plain || e.Kind == plan.Knot {
			l.slotIn(env, hidden, l.step(e.To)).Set(l.need(s, e.To))
		}
	}
	err := frame.Call(s.code.Entry-1, Step{l, s})
	l.slot(s).Set(l.slotIn(env, hidden, s))
	return err
}

// need returns what s gets for a node that it needs: the component, or a
// stand-in if they are in a knot.
func (l *Life) need(s *step, node int) reflect.Value {
	if s.knotted {
		for _, e := range s.Needs {
			if e.To == node && e.Kind == plan.Knot {
				return l.knot(s, l.step(node))
			}
		}
	}
	return l.slot(l.step(node))
}

// wrap puts the value of s behind its local dispatch and its advice.
func (l *Life) wrap(s *step) error {
	slot := l.slot(s)
	if rvalue.IsNil(slot) {
		return nil
	}
	env := l.scope()
	v := reflect.New(s.code.Type).Elem() // the proxies must not point into the slot
	v.Set(slot)
	if s.Local {
		v = proxy.Local(s.code.Type, v, env)
	}
	var list []advice.Advice
	for _, layer := range s.Advice {
		if layer.Step == none {
			list = append(list, l.program.Advice[layer.Option]...)
		} else if a := rvalue.As[advice.Advice](l.slot(l.step(layer.Step))); a != nil {
			list = append(list, a)
		}
	}
	v, err := proxy.Advise(s.code.Type, v, s.Name, env, list)
	if err == nil {
		slot.Set(v)
	}
	return err
}

// scope identifies the environment to loans.
func (l *Life) scope() *scope.Env {
	l.mu.Lock()
	defer l.mu.Unlock()
	env := &scope.Env{Self: l.Env()}
	for _, s := range l.program.parents {
		if v := l.peek(s); !rvalue.IsNil(v) {
			env.Ancestors = append(env.Ancestors, v.Interface())
		}
	}
	return env
}
