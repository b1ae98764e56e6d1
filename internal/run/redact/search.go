package redact

import "reflect"

// maxSearchDepth keeps a long linked list from overflowing the stack. What lies
// deeper is taken to be a secret.
const maxSearchDepth = 10_000

// readers says what may print a part of a value. What none does is not looked at,
// since the program may not expect it to be read.
type readers struct {
	fmt    bool // it stops at any pointer but the outermost
	json   bool // it stops at unexported fields
	method bool // such as String, of a value around the part
}

// A search looks for LogValuers that a handler would print as they are.
type search struct {
	clean map[place]bool // what earlier searches found nothing in
	seen  map[place]bool // by the present one
}

type place struct {
	identity
	readers
}

// finds reports whether printing v might show what a LogValuer hides.
func (s *search) finds(v reflect.Value, by readers) bool {
	s.seen = map[place]bool{}
	if s.visit(v, by, 0) {
		return true
	}
	for p := range s.seen {
		s.clean[p] = true
	}
	return false
}

func (s *search) visit(v reflect.Value, by readers, depth int) bool {
	t := v.Type()
	f := factsOf(t)
	by.method = by.method || f.prints
	by.fmt = by.fmt && (t.Kind() != reflect.Pointer || depth == 0)
	isPrivatePointer := t.Kind() == reflect.Pointer && !by.fmt && !by.json && !t.Implements(errorType)

	switch {
	case by == readers{}, !f.hasValuer && !f.hasInterface:
		return false
	case isPrivatePointer:
		return f.hasValuer && !v.IsNil()
	case t.Kind() == reflect.Pointer && v.IsNil():
		return false
	case f.isValuer, depth > maxSearchDepth:
		return true
	case f.isGuarded && t.Kind() == reflect.Struct:
		return f.hasValuer || !f.prints && (by.fmt && f.hasAny || by.json && f.hasExportedAny)
	case t.Kind() == reflect.Map && !by.json:
		// To read a private map while it is written would end the program.
		return f.hasValuer || !by.method && f.hasAny
	}
	if id, ok := identify(v); ok {
		p := place{id, by}
		if s.seen[p] || s.clean[p] {
			return false
		}
		s.seen[p] = true
	}
	return s.visitParts(v, by, depth+1)
}

func (s *search) visitParts(v reflect.Value, by readers, depth int) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return !v.IsNil() && s.visit(v.Elem(), by, depth)
	case reflect.Struct:
		for i := range v.NumField() {
			by := by
			by.json = by.json && isExported(v.Type().Field(i))
			if s.visit(v.Field(i), by, depth) {
				return true
			}
		}
	case reflect.Map:
		for key, elem := range v.Seq2() {
			if s.visit(key, by, depth) || s.visit(elem, by, depth) {
				return true
			}
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			if s.visit(v.Index(i), by, depth) {
				return true
			}
		}
	}
	return false
}

// An identity tells a pointer, a map or a slice from every other.
type identity struct {
	typ     reflect.Type
	address uintptr
	len     int
}

func identify(v reflect.Value) (identity, bool) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Map:
		return identity{typ: v.Type(), address: v.Pointer()}, true
	case reflect.Slice:
		return identity{typ: v.Type(), address: v.Pointer(), len: v.Len()}, true
	}
	return identity{}, false
}
