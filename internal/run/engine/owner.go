package engine

import (
	"reflect"
	"slices"

	"github.com/knot/knot/internal/model/plan"
	"github.com/knot/knot/internal/run/proxy"
	"github.com/knot/knot/internal/run/rvalue"
)

// adopt decides what closing s will do, now that its constructor has succeeded.
// A value is closed only by the component that brought it into the environment.
func (l *Life) adopt(s *step) {
	h, never := &l.holds[s.hold], s.Close.Never
	if h.made = true; never {
		h.cleanup = nil
	}
	if !s.adopts {
		return
	}
	v, managed := proxy.Unwrap(l.slot(s).Interface())
	if rvalue.IsNil(reflect.ValueOf(v)) {
		return
	}
	tagged := s.code.Close.Call != nil
	closable := !managed && s.Close.Owned && (tagged || hasCloser(v))
	if !closable && s.code.Run.Call == nil {
		return
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	if h.value = v; !closable || l.lent(v) || l.takenFromInput(s, v) {
		return
	}
	if owner := l.ownerOf(v); owner != nil {
		if l.demand != nil {
			l.use(s, owner)
		}
		if first := &l.holds[owner.hold]; !tagged || first.closes || first.cleanup != nil {
			return
		}
	} else if identity(v) == nil && l.given(s, v) {
		return
	}
	l.own(s, v)
	hasCleanup := s.Close.Cleanup
	h.closes = tagged || !never && !hasCleanup && !l.decorates(s, reflect.ValueOf(v), 0)
}

// identity returns a key that only v has, or nil if v is not a reference.
func identity(v any) any {
	switch r := reflect.ValueOf(v); r.Kind() {
	case reflect.Pointer:
		if r.Type().Elem().Size() > 0 { // all empty values may share an address
			return v
		}
	case reflect.Chan:
		return v
	case reflect.Map:
		return r.UnsafePointer()
	}
	return nil
}

// fewOwners is how many holds are searched faster than they are indexed.
const fewOwners = 32

func (l *Life) own(s *step, v any) {
	l.holds[s.hold].owner = s
	if key := identity(v); key != nil && len(l.holds) > fewOwners {
		if l.owners == nil {
			l.owners = map[any]*step{}
		}
		l.owners[key] = s
	}
}

// ownerOf returns the component that has brought v in, or nil.
func (l *Life) ownerOf(v any) (owner *step) {
	key := identity(v)
	if key == nil || len(l.holds) > fewOwners {
		return l.owners[key]
	}
	for i := range l.holds {
		if h := &l.holds[i]; h.owner != nil && identity(h.value) == key && (owner == nil || h.closes) {
			owner = h.owner
		}
	}
	return owner
}

// lent reports whether v is an input, a ready value, a parent's component or a
// field of one of these.
func (l *Life) lent(v any) bool {
	if identity(v) == nil {
		return false
	}
	for _, s := range l.program.lendersOf(reflect.TypeOf(v)) {
		if same(l.peek(s), v) {
			return true
		}
	}
	return false
}

// takenFromInput reports whether v is in an exported field of an input that s
// was given, as a log file is in a configuration.
func (l *Life) takenFromInput(s *step, v any) bool {
	if identity(v) == nil {
		return false
	}
	for _, e := range s.Needs {
		if in := l.step(e.To); e.Kind == plan.Plain && in.isInput() && !in.Place.Parent && hasField(l.slot(in), v) {
			return true
		}
	}
	return false
}

// hasField reports whether an exported field of the struct that holder is or
// points to has v. It enters nested structs, but follows no further pointer:
// what lies behind one may be changing.
func hasField(holder reflect.Value, v any) bool {
	if holder = reflect.Indirect(holder); holder.Kind() != reflect.Struct {
		return false
	}
	for i := range holder.NumField() {
		switch f := holder.Field(i); {
		case f.Kind() == reflect.Struct:
			if hasField(f, v) {
				return true
			}
		case f.CanInterface() && reflect.TypeOf(v).AssignableTo(f.Type()) && same(f, v):
			return true
		}
	}
	return false
}

// lendersOf returns the nodes that the environment does not own and that could
// hold a value of type t.
func (p *Program) lendersOf(t reflect.Type) []*step {
	if found, ok := p.lenders.Load(t); ok {
		return found.([]*step)
	}
	var lenders []*step
	for _, s := range p.borrowed {
		if t.AssignableTo(s.code.Type) {
			lenders = append(lenders, s)
		}
	}
	p.lenders.Store(t, lenders)
	return lenders
}

// given reports whether v is one of the arguments of s.
func (l *Life) given(s *step, v any) bool {
	for _, e := range s.Needs {
		if e.Kind == plan.Plain && same(l.slot(l.step(e.To)), v) {
			return true
		}
	}
	return false
}

// same reports whether slot holds v.
func same(slot reflect.Value, v any) bool {
	if !slot.IsValid() || slot.Kind() != reflect.Interface && slot.Type() != reflect.TypeOf(v) {
		return false
	}
	held, _ := proxy.Unwrap(slot.Interface())
	a, b := reflect.ValueOf(held), reflect.ValueOf(v)
	return a == b || a.IsValid() && a.Type() == b.Type() && a.Comparable() && a.Equal(b)
}

// decorates reports whether v embeds another component in order to stand for
// it, so that the closer of v is likely that component's, or calls it.
func (l *Life) decorates(s *step, v reflect.Value, depth int) bool {
	const deepest = 4
	if v = reflect.Indirect(v); v.Kind() != reflect.Struct || depth > deepest {
		return false
	}
	for i := range v.NumField() {
		f := v.Type().Field(i)
		if !f.Anonymous {
			continue
		}
		field := rvalue.Field(v, i)
		if rvalue.IsNil(field) || field.Kind() == reflect.Struct && field.Type().Size() == 0 {
			continue
		}
		if field.Kind() != reflect.Struct || mayClose(field.Type()) {
			inner, managed := proxy.Unwrap(field.Interface())
			if (hasCloser(inner) || field.Type() == s.code.Type || l.servesAs(s, f.Type)) &&
				(managed || l.ownerOf(inner) != nil || l.lent(inner) || l.given(s, inner)) {
				return true
			}
		}
		if field.Kind() == reflect.Interface {
			field = field.Elem()
		}
		if l.decorates(s, field, depth+1) {
			return true
		}
	}
	return false
}

// servesAs reports whether s is handed over as the interface t.
func (l *Life) servesAs(s *step, t reflect.Type) bool {
	return slices.ContainsFunc(l.program.steps, func(b step) bool { return b.Role == plan.Binding && b.Of == s.index && b.code.Type == t })
}
