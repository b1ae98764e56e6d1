package advice

import (
	"cmp"
	"context"
	"log/slog"
	"strconv"
	"time"

	"github.com/knot/knot/internal/run/callerr"
	"github.com/knot/knot/internal/run/redact"
)

// Log returns advice that writes one record when a call ends, with the message
// "call" and the attributes component, method and duration. The level is Info;
// after a failure or a panic it is Error, and there is an error attribute. A
// result whose Err method returns an error is a failure too.
//
// Arguments and results are left out, since they may be secrets, and a record has
// no source position. A nil logger means [slog.Default].
func Log(logger *slog.Logger) Advice {
	return func(m Method, next Handler) Handler { return logCalls(logger, m, next, nil) }
}

// LogValues is like [Log], and adds the groups args and results, whose keys are
// the declared names or else the positions. Arguments are logged as they were
// before the call. A [slog.LogValuer] is logged as its LogValue at any depth: in
// a slice, an array, a map or a struct's field.
func LogValues(logger *slog.Logger) Advice {
	return func(m Method, next Handler) Handler { return logCalls(logger, m, next, logGroup) }
}

// logCalls logs arguments and results with group, unless that is nil. So a program
// that uses only Log does not link it.
func logCalls(logger *slog.Logger, m Method, next Handler, group func(string, []Param, []any) slog.Attr) Handler {
	holders := errHoldersOf(m)
	return func(ctx context.Context, call Call) error {
		logger := cmp.Or(logger, slog.Default())
		var args slog.Attr
		if group != nil && (logger.Enabled(ctx, slog.LevelError) || logger.Enabled(ctx, slog.LevelInfo)) {
			args = group("args", m.Params, call.Args())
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
			if failure != nil {
				record.AddAttrs(slog.Any("error", loggedError(failure)))
			}
			if group != nil {
				record.AddAttrs(args, group("results", m.Results, call.Results()))
			}
			_ = logger.Handler().Handle(cmp.Or(ctx, context.Background()), record) // a logger drops this error too
		}()
		err = next(ctx, call)
		return err
	}
}

func logGroup(key string, params []Param, values []any) slog.Attr {
	attrs := make([]slog.Attr, len(values))
	for i, v := range values {
		attrs[i] = slog.Attr{Key: cmp.Or(params[i].Name, strconv.Itoa(i)), Value: redact.Value(v)}
	}
	return slog.GroupAttrs(key, attrs...)
}

// loggedError returns err, unless advice has wrapped a LogValuer in it: the
// wrapper's text would show what that hides.
func loggedError(err error) any {
	for inner := err; ; {
		switch e := inner.(type) { //nolint:errorlint // only the wrappers of advice are looked through
		case *StackError:
			inner = e.Err
		case *callerr.Annotated:
			inner = e.CallError()
		case slog.LogValuer:
			return e
		default:
			return err
		}
	}
}
