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
	for _, path := range embeddedIn(v.Type()).closers {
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
	for _, path := range embeddedIn(t).closers {
		field := structOf(t).FieldByIndex(path).Type
		if inner.AssignableTo(field) || inner.Kind() == reflect.Pointer && inner.Elem() == field {
			return true
		}
	}
	return false
}

// HidingFields returns the paths of the interfaces with no closer that are
// embedded in the struct which t is or points to. Their values may have one.
func HidingFields(t reflect.Type) [][]int { return embeddedIn(t).hiding }

// embeddedFields has the paths of the embedded fields that lie within one struct.
type embeddedFields struct{ closers, hiding [][]int }

var known sync.Map // reflect.Type to embeddedFields

func embeddedIn(t reflect.Type) (fields embeddedFields) {
	s := structOf(t)
	if s.Kind() != reflect.Struct {
		return fields
	}
	if found, ok := known.Load(s); ok {
		return found.(embeddedFields)
	}
	fields.add(s, nil)
	known.Store(s, fields)
	return fields
}

func (e *embeddedFields) add(s reflect.Type, outer []int) {
	for i := range s.NumField() {
		f, path := s.Field(i), append(slices.Clip(outer), i)
		switch {
		case !f.Anonymous || f.Type.Size() == 0:
		case f.Type.Kind() == reflect.Struct:
			if OfType(reflect.PointerTo(f.Type)) != "" {
				e.closers = append(e.closers, path)
			}
			e.add(f.Type, path)
		case OfType(f.Type) != "":
			e.closers = append(e.closers, path)
		case f.Type.Kind() == reflect.Interface:
			e.hiding = append(e.hiding, path)
		}
	}
}

func structOf(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}
