package engine

import (
	"context"
	"fmt"
	"reflect"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
)

// handOver turns the value in the step's slot into the one that consumers get.
// From the inside out, that is what a parent offers in its place, the decorators,
// the local dispatch and the advice. The slot changes only if all succeed.
func (c Step) handOver() error {
	l, s := c.life, c.step
	offered, err := l.family.inherit(s)
	if err != nil || !offered.IsValid() && !s.changed() {
		return err
	}
	v := reflect.New(s.code.Type).Elem() // the proxies must not point into the slot
	if offered.IsValid() {
		v.Set(offered)
	} else {
		v.Set(c.slot())
	}
	if s.decorated {
		if err := c.decorate(v); err != nil {
			return err
		}
	}
	if (s.Local || len(s.Advice) > 0) && !rvalue.IsNil(v) {
		env := l.family.scope(s)
		if s.Local {
			v = proxy.Local(s.code.Type, v, env)
		}
		list := l.advice(s.Advice, func(layer plan.Layer) bool { return !layer.Inherited || !offered.IsValid() })
		if v, err = proxy.Advise(s.code.Type, v, s.Name, env, list); err != nil {
			return err
		}
	}
	c.slot().Set(v)
	return nil
}

// decorate changes v with each of the step's decorators that is not off.
func (c Step) decorate(v reflect.Value) (err error) {
	l := c.life
	if l.program.onDemand {
		defer recoverOwn(&err)
	}
	l.owners.forbid(c.step, v.Interface())
	for _, e := range c.step.Needs {
		helper := l.program.step(e.To)
		if helper.Role != plan.Decorator || helper.Conditional && l.builder.isOff(helper) {
			continue
		}
		if err := l.resources[helper.resource].method.Call(context.Background(), v.Addr().Interface()); err != nil {
			return fmt.Errorf("decorate with %s: %w", helper.Provider.Name(), err)
		}
		l.owners.forbid(c.step, v.Interface())
	}
	return nil
}

// advice returns the advice of the layers that are wanted, less any that is nil.
func (l *Life) advice(layers []plan.Layer, wanted func(plan.Layer) bool) (list []advice.Advice) {
	for _, layer := range layers {
		switch {
		case !wanted(layer):
		case layer.Step == none:
			list = append(list, l.program.Advice[layer.Option]...)
		default:
			if a := rvalue.As[advice.Advice](l.slots.of(l.program.step(layer.Step))); a != nil {
				list = append(list, a)
			}
		}
	}
	return list
}
