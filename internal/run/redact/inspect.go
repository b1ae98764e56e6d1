package redact

import (
	"encoding"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"sync"
)

var (
	valuerType    = reflect.TypeFor[slog.LogValuer]()
	slogValueType = reflect.TypeFor[slog.Value]()
	printerTypes  = []reflect.Type{
		reflect.TypeFor[error](),
		reflect.TypeFor[fmt.Stringer](),
		reflect.TypeFor[fmt.Formatter](),
		reflect.TypeFor[encoding.TextMarshaler](),
		reflect.TypeFor[interface{ MarshalJSON() ([]byte, error) }](),
	}
)

// isValuer reports whether t, or a pointer to it, says how it is logged.
func isValuer(t reflect.Type) bool {
	return t.Kind() != reflect.Interface && (t.Implements(valuerType) || reflect.PointerTo(t).Implements(valuerType))
}

// printsItself reports whether a handler may call a method of t to print it.
func printsItself(t reflect.Type) bool {
	return t != reflect.TypeFor[slog.Attr]() && slices.ContainsFunc(printerTypes, t.Implements)
}

// needsGroup reports whether a handler that printed v might show a LogValuer as it
// is, or read fields that other goroutines write.
func needsGroup(v reflect.Value) bool {
	return (&search{seen: map[identity]bool{}}).finds(v, true)
}

type search struct{ seen map[identity]bool }

// finds is needsGroup. Handlers follow a pointer only in exported fields.
func (s *search) finds(v reflect.Value, exported bool) bool {
	t := v.Type()
	switch {
	case t.Kind() == reflect.Pointer && (v.IsNil() || !exported):
		return false
	case isValuer(t), t == slogValueType:
		return true
	case isScalar(t), isFixed(t):
		return false
	}
	if id, ok := identify(v); ok {
		id.exported = exported
		if s.seen[id] {
			return false
		}
		s.seen[id] = true
	}

	switch t.Kind() {
	case reflect.Pointer, reflect.Interface:
		return !v.IsNil() && s.finds(v.Elem(), exported)
	case reflect.Struct:
		return s.findsInStruct(v, exported)
	case reflect.Map:
		for key, elem := range v.Seq2() {
			if s.finds(key, exported) || s.finds(elem, exported) {
				return true
			}
		}
	case reflect.Slice, reflect.Array:
		if isScalar(t.Elem()) {
			return v.Len() > 0 && isValuer(t.Elem())
		}
		for i := range v.Len() {
			if s.finds(v.Index(i), exported) {
				return true
			}
		}
	}
	return false
}

func (s *search) findsInStruct(v reflect.Value, exported bool) bool {
	shared := isShared(v.Type())
	if shared && !printsItself(reflect.PointerTo(v.Type())) {
		return true
	}
	for i := range v.NumField() {
		f := v.Type().Field(i)
		isVisible := f.IsExported() || isEmbeddedStruct(f)
		if (isVisible || !shared) && s.finds(v.Field(i), exported && isVisible) {
			return true
		}
	}
	return false
}

// An identity tells a pointer, a map or a slice from every other.
type identity struct {
	typ      reflect.Type
	address  uintptr
	len      int
	exported bool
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

func isScalar(t reflect.Type) bool {
	return reflect.Bool <= t.Kind() && t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String
}

// isFixed reports whether t belongs to the runtime or to package time. Its values
// never change, and some mean something only at their own address.
func isFixed(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return slices.Contains([]string{"reflect", "runtime", "time"}, t.PkgPath())
}

func isLock(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath() == "sync"
}

var sharedTypes sync.Map // reflect.Type to bool

// isShared reports whether the struct t has a lock or an atomic value in it, so that
// other goroutines may be writing its unexported fields.
func isShared(t reflect.Type) bool {
	if shared, ok := sharedTypes.Load(t); ok {
		return shared.(bool)
	}
	shared := t.PkgPath() == "sync/atomic" || isLock(t)
	for i := range t.NumField() {
		f := t.Field(i).Type
		shared = shared || isLock(f) || f.Kind() == reflect.Struct && isShared(f)
	}
	sharedTypes.Store(t, shared)
	return shared
}

func isEmbeddedStruct(f reflect.StructField) bool {
	t := f.Type
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return f.Anonymous && t.Kind() == reflect.Struct
}

// addressable returns v, or a copy of it that has an address.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	return c
}

// field returns field i of an addressable struct. It can be read and set even if it
// is not exported.
func field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}
