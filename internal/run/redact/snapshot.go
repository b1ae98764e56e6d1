package redact

import (
	"log/slog"
	"reflect"

	"github.com/knot/knot/internal/run/rvalue"
)

// maxCopies is how many pointers, slices, maps and entries are copied for one value.
// It bounds the cost of an argument that leads to all of a program's data.
const maxCopies = 10_000

// A copier makes copies that print as their originals do now. They share with
// them what is guarded, errors, and what lies behind a private pointer or map.
type copier struct {
	copies map[identity]reflect.Value
	count  int

	// With a search, the copier masks: it sets each LogValuer that is a string to the
	// text of its LogValue. leaks says that the copy still has some other one.
	search *search
	leaks  bool
}

func (c *copier) copyOf(from reflect.Value, exported bool) reflect.Value {
	to := reflect.New(from.Type()).Elem()
	c.copy(to, from, exported)
	return to
}

// copy sets to from a value of its type.
func (c *copier) copy(to, from reflect.Value, exported bool) {
	t := from.Type()
	f := factsOf(t)
	masks := c.search != nil
	switch {
	case masks && f.isValuer && t.Kind() == reflect.String:
		to.SetString(slog.AnyValue(valuerOf(from)).Resolve().String())
		return
	case masks && f.isValuer && t.Kind() != reflect.Pointer:
		c.leaks = c.leaks || !from.IsZero()
		return
	case c.shares(from, exported):
		to.Set(from)
		c.leaks = c.leaks || masks && c.search.finds(from, readers{json: exported, method: true})
		return
	}
	id, hasIdentity := identify(from)
	if known, ok := c.copies[id]; ok {
		to.Set(known)
		return
	}
	if hasIdentity {
		c.count++
	}

	switch t.Kind() {
	case reflect.Pointer:
		to.Set(reflect.New(t.Elem()))
		c.copies[id] = to
		c.copy(to.Elem(), from.Elem(), exported)
	case reflect.Interface:
		to.Set(c.copyOf(from.Elem(), exported))
	case reflect.Map:
		c.count += from.Len()
		to.Set(reflect.MakeMapWithSize(t, from.Len()))
		c.copies[id] = to
		for key, elem := range from.Seq2() {
			to.SetMapIndex(c.copyOf(key, exported), c.copyOf(elem, exported))
		}
	case reflect.Slice:
		to.Set(reflect.MakeSlice(t, from.Len(), from.Len()))
		c.copies[id] = to
		c.copyElements(to, from, exported)
	case reflect.Array:
		c.copyElements(to, from, exported)
	case reflect.Struct:
		from = rvalue.Addressable(from)
		for i := range t.NumField() {
			if f := t.Field(i); !isBookkeeping(t, f) {
				c.copy(rvalue.Field(to, i), rvalue.Field(from, i), exported && isExported(f))
			}
		}
	}
}

// shares reports whether the copy can, or must, have v itself.
func (c *copier) shares(v reflect.Value, exported bool) bool {
	t := v.Type()
	switch {
	case c.isAssigned(t):
		return true
	case !isReference(t):
		return false
	case v.IsNil(), c.count >= maxCopies:
		return true
	case t.Kind() == reflect.Interface:
		return false
	case t.Kind() != reflect.Slice && !exported, factsOf(t.Elem()).isGuarded:
		return true
	}
	return t.Implements(errorType) && c.search == nil // a handler may compare it
}

// isAssigned reports whether an assignment is all that a value of type t needs.
func (c *copier) isAssigned(t reflect.Type) bool {
	f := factsOf(t)
	return f.isFlat && (c.search == nil || !f.hasValuer)
}

func (c *copier) copyElements(to, from reflect.Value, exported bool) {
	if c.isAssigned(from.Type().Elem()) {
		reflect.Copy(to, from)
		return
	}
	for i := range from.Len() {
		c.copy(to.Index(i), from.Index(i), exported)
	}
}

// isBookkeeping reports whether f is a field in which a protocol buffer keeps what
// it has worked out. Any goroutine that marshals the message may write it.
func isBookkeeping(t reflect.Type, f reflect.StructField) bool {
	return (f.Name == "state" || f.Name == "sizeCache") && t.Field(0).Type.Name() == "MessageState"
}
