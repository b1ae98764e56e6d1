// Package rvalue reads and writes values by reflection.
package rvalue

import (
	"bytes"
	"reflect"
	"unsafe"
)

// At returns the field that path leads to from v, a struct or a pointer to one.
// The result is invalid if a pointer on the way is nil.
func At(v reflect.Value, path []int) reflect.Value {
	for _, i := range path {
		if v.Kind() == reflect.Pointer {
			v = v.Elem()
		}
		if !v.IsValid() {
			break
		}
		v = Field(v, i)
	}
	return v
}

// Field returns field i of the struct v, usable even if it is unexported:
// generated code can reach such fields, and reflection has to do the same.
func Field(v reflect.Value, i int) reflect.Value {
	f := v.Field(i)
	if f.CanInterface() {
		return f
	}
	f = Addressable(v).Field(i)
	return reflect.NewAt(f.Type(), f.Addr().UnsafePointer()).Elem()
}

// IsNil reports whether v is nil. Values that cannot be nil are not.
func IsNil(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Invalid:
		return true
	case reflect.Pointer, reflect.Interface, reflect.Func, reflect.Map, reflect.Slice, reflect.Chan, reflect.UnsafePointer:
		return v.IsNil()
	}
	return false
}

// Identical reports whether two values of one type have the same bits: the same
// pointer, the same closure. Two invalid values are identical.
func Identical(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() {
		return a.IsValid() == b.IsValid()
	}
	return bytes.Equal(bits(a), bits(b))
}

func bits(v reflect.Value) []byte {
	return unsafe.Slice((*byte)(Addressable(v).Addr().UnsafePointer()), v.Type().Size())
}

// Addressable returns v, or a copy of it that has an address.
func Addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	variable := reflect.New(v.Type()).Elem()
	variable.Set(v)
	return variable
}

// As returns v, which must be assignable to T.
func As[T any](v reflect.Value) T {
	// Interface would copy a variable to the heap.
	if v.CanAddr() && v.Type() == reflect.TypeFor[T]() {
		return *(*T)(unsafe.Pointer(v.UnsafeAddr()))
	}
	if t, ok := v.Interface().(T); ok {
		return t
	}
	t := new(T)
	reflect.ValueOf(t).Elem().Set(v)
	return *t
}
