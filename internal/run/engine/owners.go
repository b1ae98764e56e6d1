package engine

import (
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/internal/run/proxy"
)

// owners records, by identity, which component brought each closable value in.
// A nil *owners has no values and no nested environments.
type owners struct {
	mu     sync.Mutex // guards the fields below
	claims []claim
	index  map[any]int // into claims, once there are too many to search
	nested []*Life
	few    [4]claim
}

// A claim is the ownership of one value.
type claim struct {
	key    any
	owner  *step
	closed bool // by its owner, or by nobody on purpose; close= elsewhere cannot take it over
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

// claim makes s the owner of v and of the closers that v embeds, unless another
// came first. It reports whether s is to call the closer of v, and returns the
// owner that came first, if any. wraps says that one of the embedded closers
// belongs to someone outside the environment.
func (o *owners) claim(s *step, v any, embedded []any, wraps bool) (closes bool, first *step) {
	o.mu.Lock()
	defer o.mu.Unlock()
	tagged := s.Close.Method != ""
	if c := o.find(v); c != nil {
		first = c.owner
		if !tagged || c.closed {
			return false, first
		}
		c.owner, c.closed = s, true
		return true, first
	}

	// The closer of a wrapper is likely that of what it embeds, or calls it.
	wraps = wraps || slices.ContainsFunc(embedded, func(inner any) bool { return o.find(inner) != nil })
	byType := !s.Close.Never && !s.Close.Cleanup && !s.Close.Explicit
	closes = tagged || byType && !wraps
	closed := closes || s.Close.Cleanup && !s.Close.Never
	o.add(s, v, closed)
	if closed || !wraps {
		for _, inner := range embedded {
			o.add(s, inner, closed)
		}
	}
	return closes, nil
}

// forbid keeps any later component from closing v, which s has decorated or has
// got from a decorator.
func (o *owners) forbid(s *step, v any) {
	v, _ = proxy.Unwrap(v)
	o.mu.Lock()
	defer o.mu.Unlock()
	o.add(s, v, true)
}

func (o *owners) has(v any) bool {
	if o == nil {
		return false
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.find(v) != nil
}

func (o *owners) addNested(l *Life) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.nested = append(o.nested, l)
}

func (o *owners) nestedLives() []*Life {
	if o == nil {
		return nil
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.nested
}

// nestedHas reports whether a nested environment, at any depth, has brought v in.
func (o *owners) nestedHas(v any) bool {
	return slices.ContainsFunc(o.nestedLives(), func(l *Life) bool { return l.owners.has(v) || l.owners.nestedHas(v) })
}

// find returns the claim on v, or nil. The caller holds mu.
func (o *owners) find(v any) *claim {
	key := identity(v)
	if key == nil {
		return nil
	}
	i, found := o.index[key]
	if o.index == nil {
		i = slices.IndexFunc(o.claims, func(c claim) bool { return c.key == key })
		found = i >= 0
	}
	if !found {
		return nil
	}
	return &o.claims[i]
}

// add records a claim on v, unless there is one. The caller holds mu.
func (o *owners) add(s *step, v any, closed bool) {
	const searchable = 32 // so many claims are searched faster than they are indexed
	key := identity(v)
	if key == nil || o.find(v) != nil {
		return
	}
	if o.claims == nil {
		o.claims = o.few[:0]
	}
	o.claims = append(o.claims, claim{key, s, closed})
	if len(o.claims) <= searchable {
		return
	}
	if o.index == nil {
		o.index = map[any]int{}
	}
	for i := len(o.index); i < len(o.claims); i++ {
		o.index[o.claims[i].key] = i
	}
}
