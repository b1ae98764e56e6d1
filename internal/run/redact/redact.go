// Package redact turns a value into one that is safe to log later: it shows nothing
// that a slog.LogValuer inside it hides, and does not change with the original.
//
// slog's handlers ask only the outermost value for its LogValue, and print the rest
// with fmt or encoding/json. So a value that holds a LogValuer becomes a group, and
// any other is copied with its type, to be printed as it always is.
package redact

import (
	"cmp"
	"log/slog"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/knot/knot/internal/run/rvalue"
)

// maxDepth is how deep groups are nested. What lies deeper is left out.
const maxDepth = 100

// Value returns v for a log record.
func Value(v any) (value slog.Value) {
	if v == nil {
		return slog.AnyValue(nil)
	}
	t := reflect.TypeOf(v)
	if f := factsOf(t); f.isFlat && !f.hasValuer {
		return slog.AnyValue(v)
	}
	defer func() {
		// Package reflect refuses a few values, such as those of C's incomplete types.
		if recover() != nil {
			value = leftOut(t)
		}
	}()
	r := renderer{
		search: search{clean: map[place]bool{}},
		copier: copier{copies: map[identity]reflect.Value{}},
		shown:  map[identity]bool{},
	}
	return r.value(reflect.ValueOf(v), 0)
}

// leftOut stands for a value of type t that cannot be shown.
func leftOut(t reflect.Type) slog.Value { return slog.StringValue("(" + t.String() + ")") }

type renderer struct {
	search search
	copier copier
	shown  map[identity]bool
}

func (r *renderer) value(v reflect.Value, depth int) slog.Value {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return slog.AnyValue(nil)
	}
	f := factsOf(v.Type())
	switch {
	case depth > maxDepth:
		return leftOut(v.Type())
	case f.isValuer:
		return r.resolved(slog.AnyValue(valuerOf(v)), depth)
	case f.prints && !slices.ContainsFunc(printerTypes, v.Type().Implements) && v.CanAddr():
		v = v.Addr() // as encoding/json would have found its method
	}

	hasSecret := r.search.finds(v, readers{fmt: true, json: true})
	if hasSecret && f.prints {
		return r.masked(v)
	}
	// A cycle must end, and data that many members share must not be printed for each.
	mayBeLarge := v.Kind() == reflect.Pointer && !f.prints && !factsOf(v.Type().Elem()).isFlat
	if id, ok := identify(v); ok && (hasSecret || mayBeLarge) {
		if r.shown[id] {
			return slog.StringValue("(shown before)")
		}
		r.shown[id] = true
	}
	switch {
	case !hasSecret:
		return slog.AnyValue(r.copier.copyOf(v, true).Interface())
	case v.Kind() == reflect.Pointer:
		return r.value(v.Elem(), depth)
	}
	attrs := r.members(v, depth+1)
	if len(attrs) == 0 { // a handler would drop the key as well
		return leftOut(v.Type())
	}
	return slog.GroupValue(attrs...)
}

// valuerOf returns v or its address, whichever slog knows how to log.
func valuerOf(v reflect.Value) any {
	if v.Type() == slogValueType || v.Type().Implements(valuerType) {
		return v.Interface()
	}
	return rvalue.Addressable(v).Addr().Interface()
}

// masked is for a value that prints itself. As a group it might show what its
// method leaves out.
func (r *renderer) masked(v reflect.Value) slog.Value {
	masker := copier{copies: map[identity]reflect.Value{}, search: &r.search}
	masked := masker.copyOf(v, true)
	if masker.leaks {
		return leftOut(v.Type())
	}
	return slog.AnyValue(masked.Interface())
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

// members returns the elements of a collection, or the fields of a struct.
func (r *renderer) members(v reflect.Value, depth int) (attrs []slog.Attr) {
	switch v.Kind() {
	case reflect.Struct:
		return r.fields(rvalue.Addressable(v), depth)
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

// fields returns the fields that encoding/json would, under its names for them. Of a
// guarded struct it reads only those that lead nowhere else.
func (r *renderer) fields(v reflect.Value, depth int) (attrs []slog.Attr) {
	isGuarded := factsOf(v.Type()).isGuarded
	for i := range v.NumField() {
		f := v.Type().Field(i)
		tag := f.Tag.Get("json")
		if !isExported(f) || tag == "-" || isLock(f.Type) {
			continue
		}
		value := leftOut(f.Type)
		if facts := factsOf(f.Type); !isGuarded || facts.isValuer || facts.isFlat && f.Type.Kind() != reflect.Array {
			value = r.value(rvalue.Field(v, i), depth)
		}
		name, _, _ := strings.Cut(tag, ",")
		attrs = append(attrs, slog.Attr{Key: cmp.Or(name, f.Name), Value: value})
	}
	return attrs
}
