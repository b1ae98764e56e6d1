package advice

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"strconv"
	"time"

	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/redact"
)

// Log returns advice that writes one record when a call ends, with the message
// "call" and the attributes component, method and duration. The level is Info;
// after a failure or a panic it is Error, and there is an error attribute. A
// result whose Err method returns an error, as a command of go-redis may, is a
// failure too. Log calls that method at once, so leave out a method whose result's
// Err waits.
//
// Arguments and results are left out, since they may be secrets, and a record has
// no source position. A nil logger means [slog.Default].
func Log(logger *slog.Logger) Advice { return logCalls(logger, false) }

// LogValues is like [Log], and adds the groups args and results, whose keys are
// the declared names or else the positions. Arguments are logged as they were
// before the call. A [slog.LogValuer] is logged as its LogValue at any depth: in
// a slice, an array, a map or a struct's field, and in the call's error. A value
// that cannot be logged without showing one is replaced by the name of its type.
//
// LogValues copies the arguments for every call, even if only failures are logged.
// It does not copy a struct with a lock in it, what lies behind an unexported
// pointer or map, or more than 10,000 pointers, slices and map entries.
//
// A value with no LogValuer in it is printed as slog always does. The others are
// logged like this:
//
//   - A slice, an array or a map is a group of its elements. A pointer that comes up
//     again is "(shown before)".
//   - A struct is a group of its exported fields, under their json names, and without
//     those tagged json:"-". In a struct with a lock, only numbers, strings and the
//     like are read.
//   - A value with a method such as String, Error or MarshalJSON is logged by that
//     method, on a copy in which each LogValuer that is a string has its LogValue's
//     text.
//
// A map that is unexported or behind a lock is not read, so a map[string]any there
// is assumed to hold a LogValuer.
func LogValues(logger *slog.Logger) Advice { return logCalls(logger, true) }

func logCalls(logger *slog.Logger, values bool) Advice {
	return func(m Method, next Handler) Handler {
		holders := errHoldersOf(m)
		return func(ctx context.Context, call Call) error {
			logger := cmp.Or(logger, slog.Default())
			var args slog.Attr
			if values && (logger.Enabled(ctx, slog.LevelError) || logger.Enabled(ctx, slog.LevelInfo)) {
				args = logGroup("args", m.Params, call.Args())
			}
			start, err := time.Now(), callerr.ErrPanicked
			defer func() {
				level, failure := slog.LevelInfo, holders.failure(call, err)
				if failure != nil {
					level = slog.LevelError
				}
				if !logger.Enabled(ctx, level) {
					return
				}
				end := time.Now()
				record := slog.NewRecord(end, level, "call", 0) // the logger's methods would give this line as the source
				record.AddAttrs(slog.String("component", m.Component), slog.String("method", m.Name), slog.Duration("duration", end.Sub(start)))
				if failure != nil && values {
					record.AddAttrs(slog.Attr{Key: "error", Value: logError(failure)})
				} else if failure != nil {
					record.AddAttrs(slog.Any("error", failure))
				}
				if values {
					record.AddAttrs(args, logGroup("results", m.Results, call.Results()))
				}
				_ = logger.Handler().Handle(cmp.Or(ctx, context.Background()), record) // a logger drops this error too
			}()
			err = next(ctx, call)
			return err
		}
	}
}

func logGroup(key string, params []Param, values []any) slog.Attr {
	attrs := make([]slog.Attr, len(values))
	for i, v := range values {
		attrs[i] = slog.Attr{Key: cmp.Or(params[i].Name, strconv.Itoa(i)), Value: redact.Value(v)}
	}
	return slog.Attr{Key: key, Value: slog.GroupValue(attrs...)}
}

// logError returns err for a record. The text of an error around a LogValuer would
// show what that hides.
func logError(err error) slog.Value {
	var valuer slog.LogValuer
	if errors.As(err, &valuer) {
		return redact.Value(valuer)
	}
	return redact.Value(err)
}
