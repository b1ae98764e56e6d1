package engine

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
)

// register lets children find the environment. That costs time, so it is only for
// one that has something to close or to offer.
func (f *family) register() {
	l := f.life
	if !l.program.onDemand { // the user gets that very struct
		l.builtEnv().Set(l.slots.env)
	}
	l.program.registry.add(l)
}

// A catalog finds a program's steps by what a child knows of them.
type catalog struct {
	fields map[string]*step // by selector
	offers map[offerKey]*step
}

// An offerKey is a field, or if as is set, that field handed over as an interface.
type offerKey struct {
	selector string
	as       reflect.Type
	// byRule says that the child would take any component for that interface.
	byRule bool
}

func (p *Program) newCatalog() *catalog {
	c := &catalog{fields: map[string]*step{}, offers: map[offerKey]*step{}}
	for i := range p.steps {
		s := p.step(i)
		if s.Role == plan.Declared || s.Role == plan.Part {
			c.fields[s.Place.Selector] = s
		}
		if s.Family == nil || !s.Family.Offered {
			continue
		}
		var key offerKey
		switch {
		case s.Place != nil:
			key = offerKey{selector: s.Place.Selector}
		case s.Of == none:
			key = offerKey{as: s.code.Type, byRule: true}
		default:
			field := p.step(s.Of)
			if field.Role == plan.Binding {
				field = p.step(field.Of)
			}
			key = offerKey{selector: field.Place.Selector, as: s.code.Type}
		}
		// A hidden alias comes first, and consumers get it rather than the binding
		// behind it.
		if c.offers[key] == nil && s.Role != plan.Target {
			c.offers[key] = s
		}
	}
	return c
}

// offer returns what the environment's own consumers get for key, if that is not
// simply the field. A field that was assigned by hand wins.
func (f *family) offer(key offerKey) (reflect.Value, error) {
	l := f.life
	if !l.program.shares {
		return reflect.Value{}, nil
	}
	catalog := l.program.catalog()
	s := catalog.offers[offerKey{selector: key.selector, as: key.as}]
	if key.byRule {
		s = cmp.Or(catalog.offers[offerKey{as: key.as, byRule: true}], s)
	}
	if s == nil || f.assignedByHand(key.selector) {
		return reflect.Value{}, nil
	}
	if l.builder == nil {
		return l.slots.of(s), nil
	}
	switch state := l.builder.stateOf(s); {
	case state == built || state == closed:
		return l.slots.of(s), nil
	case state == off || !l.program.onDemand:
		return reflect.Value{}, nil
	case s.Source == plan.Alias && f.isNil(key.selector):
		return reflect.Value{}, nil // the field was left out, and stays so
	}
	return (&getter{b: l.builder, to: s}).Get(context.Background())
}

// wrap returns a field's value v as the interface key.as, inside the advice that
// the environment's own consumers would get with it. Every child gets the same
// one, so that a cache or a limit is shared. It returns no value if there is no
// such advice, or if the field was assigned by hand.
func (f *family) wrap(key offerKey, v reflect.Value, tagged []advice.Advice) (reflect.Value, error) {
	l := f.life
	s := l.program.catalog().fields[key.selector]
	if s == nil || rvalue.IsNil(v) || f.assignedByHand(key.selector) {
		return reflect.Value{}, nil
	}
	var list []advice.Advice
	if s.Family != nil && proxy.Can(key.as) {
		for _, option := range s.Family.Options {
			list = append(list, l.program.Advice[option]...)
		}
	}
	list = append(list, tagged...)
	if len(list) == 0 {
		return reflect.Value{}, nil
	}

	if l.wrapped.Load() == nil {
		l.wrapped.CompareAndSwap(nil, new(sync.Map))
	}
	key.byRule = false
	wrapped := l.wrapped.Load().(syncMap)
	once, ok := wrapped.Load(key)
	if !ok {
		once, _ = wrapped.LoadOrStore(key, sync.OnceValues(func() (reflect.Value, error) {
			return proxy.Advise(key.as, v, s.Name, f.scope(s), list)
		}))
	}
	return once.(func() (reflect.Value, error))()
}

// field returns the step of a field that can be read from the struct, and that of
// the environment's own field which it lies in. One behind a dep.Lazy has none.
func (f *family) field(selector string) (s, root *step) {
	program := f.life.program
	s = program.catalog().fields[selector]
	for root = s; root != nil && !root.Stored(); root = program.step(root.Of) {
		if root.Role == plan.Target {
			return nil, nil
		}
	}
	return s, root
}

func (f *family) isNil(selector string) bool {
	s, _ := f.field(selector)
	return s != nil && rvalue.IsNil(f.life.field(s))
}

// assignedByHand reports whether a field holds something other than what the
// build left there.
func (f *family) assignedByHand(selector string) bool {
	l := f.life
	s, root := f.field(selector)
	if s == nil {
		return false
	}
	now := l.field(s)
	if l.program.onDemand && !l.builder.hasPublished(root) {
		return now.IsValid() && !now.IsZero()
	}
	return !rvalue.Identical(now, rvalue.At(l.builtEnv(), s.Place.Index))
}

// hasClosed reports whether the environment has closed the component in a field,
// or something that the component was made from.
func (f *family) hasClosed(selector string) bool {
	l := f.life
	if !l.shutdown.begun.Load() {
		return false
	}
	s := l.program.catalog().fields[selector]
	if s == nil || !s.Buildable || f.assignedByHand(selector) {
		return false
	}
	seen := map[*step]bool{}
	var closed func(s *step) bool
	closed = func(s *step) bool {
		if seen[s] || l.builder != nil && !l.builder.hasValue(s) {
			return false
		}
		seen[s] = true
		return l.shutdown.hasReleased(s) || slices.ContainsFunc(s.Needs, func(e plan.Edge) bool {
			return (e.Kind == plan.Plain || e.Kind == plan.Knot || s.Source == plan.StandIn) && closed(l.program.step(e.To))
		})
	}
	return closed(s)
}
