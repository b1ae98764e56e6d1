package engine

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/handle"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
)

// construct fills the slot of a step whose needs have been built.
func (c Step) construct() error {
	s := c.step
	// A component whose decorator or advice failed is not made again.
	if s.resource == none || !c.resource().made {
		if err := c.make(); err != nil {
			return err
		}
	}
	if s.validates && s.Source == plan.Call {
		if err := validate(c.slot()); err != nil {
			return fmt.Errorf("invalid input: %w", err)
		}
	}
	if s.parent != none && s.Source == plan.Call {
		c.life.family.findAncestors(s)
	}
	if s.Level() > 0 || s.Family != nil || s.decorated || s.Local || len(s.Advice) > 0 {
		return c.handOver()
	}
	return nil
}

// isSimple reports whether construct would do no more than call the step's entry.
func (c Step) isSimple() bool { return c.step.simple && c.life.events == nil }

// callEntry is construct for a simple step.
func (c Step) callEntry() (err error) {
	if c.life.program.onDemand {
		defer recoverOwn(&err)
	}
	return c.life.slots.frame.Call(c)
}

// make runs the source of the step and takes note of what it must close.
func (c Step) make() (err error) {
	l, s := c.life, c.step
	if s.Source == plan.Select || s.Role == plan.Condition {
		if err := c.checkReadable(); err != nil {
			return err
		}
	}
	if s.TakesSelf {
		l.builder.openStruct(s)
	}
	if s.context != none {
		l.contexts.begin(s)
		if l.builder != nil && l.builder.interrupted(s) {
			l.contexts.end(s)
		}
	}

	start := l.events.now()
	err = errExited
	defer func() {
		if err != nil && s.context != none {
			l.contexts.end(s)
		}
		if (s.Source == plan.Call || s.Source == plan.Fill) && !s.Role.Helper() {
			l.events.report("build", s, start, err)
		}
	}()
	if l.program.onDemand {
		defer recoverOwn(&err)
	}
	err = c.callSource()
	if err == nil && s.resource != none {
		c.adopt()
	}
	return err
}

// checkReadable returns an error if the step, a selected field or a condition,
// reads through a nil pointer.
func (c Step) checkReadable() error {
	l, s := c.life, c.step
	holder := l.slots.of(l.program.step(s.Of))
	if s.Source == plan.Select && l.program.within(holder, s).IsValid() {
		return nil
	}
	if s.Role == plan.Condition && !rvalue.IsNil(rvalue.At(holder, s.Reads.Index)) {
		return nil
	}
	name := l.program.Label(s.Of)
	if s.Role == plan.Condition {
		for _, i := range s.Reads.Index {
			if rvalue.IsNil(holder) {
				break
			}
			holder = reflect.Indirect(holder)
			name, holder = name+"."+holder.Type().Field(i).Name, holder.Field(i)
		}
	}
	return fmt.Errorf("%s is nil", name)
}

func (c Step) callSource() error {
	s := c.step
	switch {
	case s.code.Entry == 0 || s.Source == plan.Group && slices.ContainsFunc(s.Needs, c.lacksMember):
		return c.evaluate()
	case s.knotted:
		return c.callKnotted()
	}
	return c.life.slots.frame.Call(c)
}

// callKnotted runs generated code in a frame of its own, where the slots of
// what it needs through a knot can hold stand-ins.
func (c Step) callKnotted() error {
	scratch := c.life.slots.scratch(c.life)
	for _, e := range c.step.Needs {
		if e.Kind == plan.Plain || e.Kind == plan.Knot {
			scratch.of(c.life.program.step(e.To)).Set(c.Need(e.To))
		}
	}
	err := scratch.frame.Call(c)
	if !c.step.Role.Helper() {
		c.slot().Set(scratch.of(c.step))
	}
	return err
}

// evaluate fills the slot of a step without generated code.
func (c Step) evaluate() (err error) {
	l, s := c.life, c.step
	var v reflect.Value
	switch s.Source {
	case plan.Input:
		return nil
	case plan.Ready:
		if s.isInput() {
			return nil // Validate may have changed it since it was stored
		}
		v = s.code.Value
	case plan.Call, plan.Fill:
		v, err = l.program.Build(c)
	case plan.Alias:
		v = c.Need(s.Needs[0].To)
	case plan.Select:
		v = l.program.within(l.slots.of(l.program.step(s.Of)), s)
	case plan.Group:
		v = c.group()
	case plan.Handle:
		handle.SetLazy(c.slot(), c.Lazy(0))
		return nil
	case plan.Force:
		v, err = handle.Force(l.contexts.forWaiting(), l.slots.of(l.program.step(s.Twin)))
	case plan.StandIn:
		v, c.resource().cleanup = proxy.StandIn(s.code.Type, c.Lazy(0).Get)
	}
	if err == nil && !s.Role.Helper() {
		c.slot().Set(v)
	}
	return err
}

// group returns the slice or map of the members that are there.
func (c Step) group() reflect.Value {
	t := c.step.code.Type
	var v reflect.Value
	if t.Kind() == reflect.Map {
		v = reflect.MakeMap(t)
	} else {
		v = reflect.MakeSlice(t, 0, len(c.step.Needs))
	}
	for _, e := range c.step.Needs {
		switch member := c.life.program.step(e.To); {
		case e.Kind != plan.Plain || c.lacksMember(e):
		case t.Kind() == reflect.Map:
			v.SetMapIndex(reflect.ValueOf(member.Name), c.life.slots.of(member))
		default:
			v = reflect.Append(v, c.life.slots.of(member))
		}
	}
	return v
}

// lacksMember reports whether e leads to a member of a group that is off, nil or
// a repeat. Advice may hide a nil, so it looks at what an alias stands for too.
func (c Step) lacksMember(e plan.Edge) bool {
	if e.Kind != plan.Plain {
		return false
	}
	member := c.life.program.step(e.To)
	if e.Repeat || member.Conditional && c.life.builder.isOff(member) {
		return true
	}
	v := c.life.slots.of(member)
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if rvalue.IsNil(v) {
		return true
	}
	hides := member.Source == plan.Alias && member.Proxied() && !member.decorated
	return hides && c.lacksMember(member.Needs[0])
}
