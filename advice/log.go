package advice

import (
	"cmp"
	"context"
	"log/slog"
	"reflect"
	"slices"
	"strconv"
	"time"
)

// Log returns advice that writes one record when a call ends, with the message
// "call" and the attributes component, method and duration. The level is Info;
// after a failure or a panic it is Error, and there is an error attribute.
// Arguments and results are left out, since they may be secrets. A nil logger
// means [slog.Default].
func Log(logger *slog.Logger) Advice { return logCalls(logger, false) }

// LogValues is like [Log], and adds the groups args and results, whose keys are
// the declared names or else the positions. A value that is a [slog.LogValuer]
// is logged as its LogValue, and so is an element of a slice, array or map. As
// everywhere in slog, the fields of a struct are not.
func LogValues(logger *slog.Logger) Advice { return logCalls(logger, true) }

func logCalls(logger *slog.Logger, values bool) Advice {
	return func(m Method, next Handler) Handler {
		return func(ctx context.Context, call Call) error {
			logger := cmp.Or(logger, slog.Default())
			var args []any
			if values {
				args = call.Args() // before inner advice can change them
			}
			start, err := time.Now(), errPanicked
			defer func() {
				level := slog.LevelInfo
				if err != nil {
					level = slog.LevelError
				}
				if !logger.Enabled(ctx, level) {
					return
				}
				attrs := append(make([]slog.Attr, 0, 6),
					slog.String("component", m.Component),
					slog.String("method", m.Name),
					slog.Duration("duration", time.Since(start)))
				if err != nil {
					attrs = append(attrs, slog.Any("error", err))
				}
				if values {
					attrs = append(attrs, logGroup("args", m.Params, args), logGroup("results", m.Results, call.Results()))
				}
				logger.LogAttrs(ctx, level, "call", attrs...)
			}()
			err = next(ctx, call)
			return err
		}
	}
}

func logGroup(key string, params []Param, values []any) slog.Attr {
	attrs := make([]slog.Attr, len(values))
	for i, v := range values {
		value, _ := logValue(v, maxLogDepth)
		attrs[i] = slog.Attr{Key: cmp.Or(params[i].Name, strconv.Itoa(i)), Value: value}
	}
	return slog.GroupAttrs(key, attrs...)
}

// maxLogDepth ends the search for a LogValuer in a collection that holds itself.
const maxLogDepth = 4

var logValuerType = reflect.TypeFor[slog.LogValuer]()

// logValue returns v for a record, and whether it holds a LogValuer. A
// collection that does becomes a group, because handlers would print its
// elements without asking them.
func logValue(v any, depth int) (value slog.Value, hasValuer bool) {
	rv := reflect.ValueOf(v)
	switch {
	case v == nil, rv.Kind() == reflect.Pointer && rv.IsNil():
		return slog.AnyValue(nil), false
	case rv.Type().Implements(logValuerType):
		return slog.AnyValue(v), true
	case reflect.PointerTo(rv.Type()).Implements(logValuerType):
		p := reflect.New(rv.Type())
		p.Elem().Set(rv)
		return slog.AnyValue(p.Interface()), true
	case depth > 0 && rv.Kind() == reflect.Pointer && rv.Elem().Kind() != reflect.Struct:
		if value, found := logValue(rv.Elem().Interface(), depth-1); found {
			return value, true
		}
		return slog.AnyValue(v), false
	case depth == 0 || !mayHoldValuer(rv.Type()):
		return slog.AnyValue(v), false
	}
	var attrs []slog.Attr
	for key, elem := range rv.Seq2() {
		value, found := logValue(elem.Interface(), depth-1)
		name, foundInKey := logValue(key.Interface(), 0)
		attrs = append(attrs, slog.Attr{Key: name.Resolve().String(), Value: value})
		hasValuer = hasValuer || found || foundInKey
	}
	if !hasValuer {
		return slog.AnyValue(v), false
	}
	if rv.Kind() == reflect.Map {
		slices.SortFunc(attrs, func(a, b slog.Attr) int { return cmp.Compare(a.Key, b.Key) })
	}
	return slog.GroupValue(attrs...), true
}

// mayHoldValuer reports whether t is a collection that is worth searching: a
// []byte, for one, is not.
func mayHoldValuer(t reflect.Type) bool {
	if k := t.Kind(); k == reflect.Slice || k == reflect.Array {
		return t.Elem().PkgPath() != "" || !isScalar(t.Elem().Kind())
	}
	return t.Kind() == reflect.Map
}
