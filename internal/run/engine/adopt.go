package engine

import (
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/closer"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
)

// adopt decides what closing the step will do, now that its constructor has
// succeeded. A value is closed only by the component that brought it in.
func (c Step) adopt() {
	s, r := c.step, c.resource()
	r.made = true
	if r.cleanup != nil && s.Close.Cleanup {
		if nested := nestedLife(r.cleanup, c.slot()); nested != nil && nested.parts != nil { // a plain one owns nothing
			c.life.owners.addNested(nested)
		}
	}
	if s.Close.Never {
		r.cleanup = nil
	}
	if !s.adopts {
		return
	}
	v, managed := proxy.Unwrap(c.slot().Interface())
	if rvalue.IsNil(reflect.ValueOf(v)) {
		return
	}
	r.value = v
	closable := s.Close.Method != "" || closer.Of(v) != ""
	if s.Close.Owned && closable && !managed {
		r.closes = c.takeOwnership(v)
	}
}

// takeOwnership makes the step the owner of v unless it has one, and reports
// whether the step is to call its closer.
func (c Step) takeOwnership(v any) bool {
	l, s := c.life, c.step
	if l.ownedElsewhere(v) || identity(v) == nil && c.given(v) {
		return false
	}
	embedded := closer.Embedded(v)
	wraps := false
	for i, inner := range embedded {
		inner, managed := proxy.Unwrap(inner)
		embedded[i] = inner
		wraps = wraps || managed || l.ownedElsewhere(inner) || c.given(inner)
	}
	closes, first := l.owners.claim(s, v, embedded, wraps)
	if first != nil && l.builder != nil {
		l.builder.use(s, first)
	}
	return closes
}

// given reports whether v is one of the step's arguments.
func (c Step) given(v any) bool {
	return slices.ContainsFunc(c.step.Needs, func(e plan.Edge) bool {
		return e.Kind == plan.Plain && holds(c.life.slots.of(c.life.program.step(e.To)), v)
	})
}

// owns reports whether v belongs to this environment or to one that it knows of.
func (l *Life) owns(v any) bool { return l.owners.has(v) || l.ownedElsewhere(v) }

// ownedElsewhere reports whether v belongs to the caller, to an ancestor or to a
// nested environment.
func (l *Life) ownedElsewhere(v any) bool {
	if identity(v) == nil {
		return false
	}
	return l.borrows(v) || l.owners.nestedHas(v) || l.family.ancestorOwns(v)
}

// nestedLife returns the environment that a constructor has built and returned,
// or nil.
func nestedLife(cleanup any, component reflect.Value) *Life {
	if l := asLife(cleanup); l != nil || component.Kind() != reflect.Pointer {
		return l
	}
	if r := knownRegistry(component.Type().Elem()); r != nil {
		return r.find(component)
	}
	return nil
}

// asLife returns the Life of a cleanup that is an *env.Lifecycle, or nil.
func asLife(cleanup any) *Life {
	v := reflect.ValueOf(cleanup)
	if v.Kind() != reflect.Pointer {
		return nil
	}
	return v.Convert(reflect.TypeFor[*Life]()).Interface().(*Life)
}

// holds reports whether slot holds v.
func holds(slot reflect.Value, v any) bool {
	if !slot.IsValid() || slot.Kind() != reflect.Interface && slot.Type() != reflect.TypeOf(v) {
		return false
	}
	held, _ := proxy.Unwrap(slot.Interface())
	a, b := reflect.ValueOf(held), reflect.ValueOf(v)
	switch {
	case !a.IsValid() || a.Type() != b.Type():
		return false
	case a.Comparable():
		return a.Equal(b)
	}
	return rvalue.Identical(a, b)
}
