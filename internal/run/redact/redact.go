// Package redact turns a value into one that is safe to log later: it shows nothing
// that a slog.LogValuer inside it hides, and does not change with the original.
//
// slog's handlers ask only the outermost value for its LogValue, and print the rest
// with fmt or encoding/json. So a value that holds a LogValuer becomes a group, and
// any other is copied with its type, to be printed as it always is.
package redact

import (
	"cmp"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// maxDepth is how deep groups are nested. What lies deeper is left out.
const maxDepth = 100

// Value returns v for a log record.
func Value(v any) (value slog.Value) {
	defer func() {
		// Package reflect refuses a few values, such as those of C's incomplete types.
		if recover() != nil {
			value = slog.StringValue(fmt.Sprintf("%T", v))
		}
	}()
	r := renderer{shown: map[identity]bool{}}
	return r.value(reflect.ValueOf(v), 0)
}

type renderer struct {
	shown map[identity]bool // what has become a group
}

func (r *renderer) value(v reflect.Value, depth int) slog.Value {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid(), v.Kind() == reflect.Pointer && v.IsNil():
		return slog.AnyValue(nil)
	case depth > maxDepth:
		return slog.StringValue("(too deep)")
	case v.Type() == slogValueType:
		return r.resolved(v.Interface().(slog.Value), depth)
	case v.Type().Implements(valuerType):
		return r.resolved(slog.AnyValue(v.Interface()), depth)
	case isValuer(v.Type()):
		return r.resolved(slog.AnyValue(addressable(v).Addr().Interface()), depth)
	case !needsGroup(v):
		return slog.AnyValue(snapshot(v, false).Interface())
	case printsItself(v.Type()):
		// A group might show what its method leaves out.
		return slog.AnyValue(snapshot(v, true).Interface())
	}

	if id, ok := identify(v); ok {
		if r.shown[id] {
			return slog.StringValue("(shown before)")
		}
		r.shown[id] = true
	}
	if v.Kind() == reflect.Pointer {
		return r.value(v.Elem(), depth)
	}
	attrs := r.members(v, depth+1)
	if len(attrs) == 0 { // a handler would drop the key as well
		return slog.StringValue(v.Type().String())
	}
	return slog.GroupValue(attrs...)
}

// resolved returns what v stands for, which may hold further secrets.
func (r *renderer) resolved(v slog.Value, depth int) slog.Value {
	v = v.Resolve()
	switch v.Kind() {
	case slog.KindAny:
		return r.value(reflect.ValueOf(v.Any()), depth+1)
	case slog.KindGroup:
		attrs := slices.Clone(v.Group())
		for i, a := range attrs {
			attrs[i].Value = r.value(reflect.ValueOf(a.Value), depth+1)
		}
		return slog.GroupValue(attrs...)
	}
	return v
}

// members returns the elements of a collection, or the exported fields of a struct.
func (r *renderer) members(v reflect.Value, depth int) (attrs []slog.Attr) {
	switch v.Kind() {
	case reflect.Struct:
		v = addressable(v)
		for i := range v.NumField() {
			if name, ok := fieldName(v.Type().Field(i)); ok {
				attrs = append(attrs, slog.Attr{Key: name, Value: r.value(field(v, i), depth)})
			}
		}
	case reflect.Map:
		for key, elem := range v.Seq2() {
			attrs = append(attrs, slog.Attr{Key: r.value(key, depth).String(), Value: r.value(elem, depth)})
		}
		slices.SortFunc(attrs, func(a, b slog.Attr) int { return cmp.Compare(a.Key, b.Key) })
	default:
		for i := range v.Len() {
			attrs = append(attrs, slog.Attr{Key: strconv.Itoa(i), Value: r.value(v.Index(i), depth)})
		}
	}
	return attrs
}

// fieldName returns the key of a field. It leaves out the fields that JSON does.
func fieldName(f reflect.StructField) (name string, shown bool) {
	tag := f.Tag.Get("json")
	name, _, _ = strings.Cut(tag, ",")
	switch {
	case tag == "-", isLock(f.Type):
		return "", false
	case f.IsExported():
		return cmp.Or(name, f.Name), true
	}
	return f.Name, isEmbeddedStruct(f)
}
