package closer

import (
	"reflect"
	"slices"
	"sync"

	"github.com/knot/knot/internal/run/rvalue"
)

// Embedded returns the closers that v embeds, at any depth. It reads only fields
// whose declared type has a closer: any other may be changing.
func Embedded(v any) []any {
	return appendEmbedded(nil, reflect.ValueOf(v), 0)
}

func appendEmbedded(found []any, v reflect.Value, depth int) []any {
	const deepest = 4 // values can embed each other in a circle
	if !v.IsValid() || depth > deepest {
		return found
	}
	for _, path := range embeddedPaths(v.Type()) {
		field := rvalue.At(v, path)
		switch {
		case rvalue.IsNil(field):
		case field.Kind() != reflect.Struct:
			inner := field.Interface()
			found = appendEmbedded(append(found, inner), reflect.ValueOf(inner), depth+1)
		case OfType(field.Type()) != "":
			found = append(found, field.Interface())
		case field.CanAddr():
			found = append(found, field.Addr().Interface())
		}
	}
	return found
}

// MayEmbed reports whether Embedded could find a closer of type inner directly
// in a value of type t.
func MayEmbed(t, inner reflect.Type) bool {
	for _, path := range embeddedPaths(t) {
		field := structOf(t).FieldByIndex(path).Type
		if inner.AssignableTo(field) || inner.Kind() == reflect.Pointer && inner.Elem() == field {
			return true
		}
	}
	return false
}

var knownPaths sync.Map // reflect.Type to [][]int

// embeddedPaths returns the embedded fields with a closer that lie within the
// struct which t is or points to.
func embeddedPaths(t reflect.Type) [][]int {
	s := structOf(t)
	if s.Kind() != reflect.Struct {
		return nil
	}
	if known, ok := knownPaths.Load(s); ok {
		return known.([][]int)
	}
	paths := appendPaths(nil, s, nil)
	knownPaths.Store(s, paths)
	return paths
}

func appendPaths(paths [][]int, s reflect.Type, outer []int) [][]int {
	for i := range s.NumField() {
		f, path := s.Field(i), append(slices.Clip(outer), i)
		switch {
		case !f.Anonymous || f.Type.Size() == 0:
		case f.Type.Kind() == reflect.Struct:
			if OfType(reflect.PointerTo(f.Type)) != "" {
				paths = append(paths, path)
			}
			paths = appendPaths(paths, f.Type, path)
		case OfType(f.Type) != "":
			paths = append(paths, path)
		}
	}
	return paths
}

func structOf(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}
