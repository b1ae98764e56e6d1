package redact

import (
	"encoding"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"sync"
)

// facts are what a type says of its values before any of them is read.
type facts struct {
	// isValuer says that it, or a pointer to it, is a LogValuer or a slog.Value.
	isValuer bool
	// prints says that a handler may call its method, or its pointer's, to print it.
	prints bool
	// isGuarded says that it has a lock, an atomic value or a private channel in it.
	// Other goroutines may be writing the rest, so that must not be read.
	isGuarded bool
	// isFlat says that an assignment copies all of it that can change.
	isFlat bool

	// What lies in it or behind it:
	hasValuer      bool
	hasInterface   bool
	hasAny         bool // an any that is not behind a pointer
	hasExportedAny bool // an any that encoding/json would reach
}

var knownFacts sync.Map // reflect.Type to *facts

func factsOf(t reflect.Type) *facts {
	if f, ok := knownFacts.Load(t); ok {
		return f.(*facts)
	}
	isAny := func(t reflect.Type) bool { return t == reflect.TypeFor[any]() }
	f := &facts{
		isValuer:       isValuer(t),
		prints:         prints(t),
		isGuarded:      leadsTo(t, isLock, inPlace),
		isFlat:         !leadsTo(t, isReference, inPlace),
		hasValuer:      leadsTo(t, isValuer, anywhere),
		hasInterface:   leadsTo(t, func(t reflect.Type) bool { return t.Kind() == reflect.Interface }, anywhere),
		hasAny:         leadsTo(t, isAny, byValue),
		hasExportedAny: leadsTo(t, isAny, exported),
	}
	knownFacts.Store(t, f)
	return f
}

// A route says which parts of a type are followed.
type route int

const (
	anywhere route = iota
	exported       // no unexported field
	byValue        // no pointer
	inPlace        // only fields, and the elements of arrays
)

// leadsTo reports whether t, or a type on the route from it, matches.
func leadsTo(t reflect.Type, matches func(reflect.Type) bool, r route) bool {
	seen := map[reflect.Type]bool{}
	var visit func(t reflect.Type) bool
	visit = func(t reflect.Type) bool {
		if seen[t] || isFixed(t) {
			return false
		}
		seen[t] = true
		if matches(t) {
			return true
		}
		switch t.Kind() {
		case reflect.Array:
			return t.Len() > 0 && visit(t.Elem())
		case reflect.Pointer:
			return r != byValue && r != inPlace && visit(t.Elem())
		case reflect.Slice:
			return r != inPlace && visit(t.Elem())
		case reflect.Map:
			return r != inPlace && (visit(t.Key()) || visit(t.Elem()))
		case reflect.Struct:
			for i := range t.NumField() {
				if f := t.Field(i); (r != exported || isExported(f)) && visit(f.Type) {
					return true
				}
			}
		}
		return false
	}
	return visit(t)
}

var (
	valuerType    = reflect.TypeFor[slog.LogValuer]()
	slogValueType = reflect.TypeFor[slog.Value]()
	errorType     = reflect.TypeFor[error]()
	printerTypes  = []reflect.Type{
		errorType,
		reflect.TypeFor[fmt.Stringer](),
		reflect.TypeFor[fmt.Formatter](),
		reflect.TypeFor[encoding.TextMarshaler](),
		reflect.TypeFor[interface{ MarshalJSON() ([]byte, error) }](),
	}
)

func isValuer(t reflect.Type) bool {
	return t == slogValueType || t.Kind() != reflect.Interface && (t.Implements(valuerType) || reflect.PointerTo(t).Implements(valuerType))
}

func prints(t reflect.Type) bool {
	hasMethod := slices.ContainsFunc(printerTypes, t.Implements) || slices.ContainsFunc(printerTypes, reflect.PointerTo(t).Implements)
	return hasMethod && t != reflect.TypeFor[slog.Attr]()
}

func isLock(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		return t.Elem().PkgPath() == "sync"
	}
	if t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic" {
		return true
	}
	for i := 0; t.Kind() == reflect.Struct && i < t.NumField(); i++ {
		if f := t.Field(i); f.Type.Kind() == reflect.Chan && !f.IsExported() {
			return true
		}
	}
	return false
}

func isReference(t reflect.Type) bool {
	return slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface}, t.Kind())
}

// isFixed reports whether t belongs to the runtime or to package time. Its values
// never change, and some mean something only at their own address.
func isFixed(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return slices.Contains([]string{"reflect", "runtime", "time"}, t.PkgPath())
}

// isExported reports whether f is exported, or is an embedded struct whose own
// fields may be.
func isExported(f reflect.StructField) bool {
	t := f.Type
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return f.IsExported() || f.Anonymous && t.Kind() == reflect.Struct
}
