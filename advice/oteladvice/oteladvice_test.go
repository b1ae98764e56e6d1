package oteladvice_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/oteladvice"
	"github.com/knot/knot/advice/sqltx"
)

type Files struct {
	Run func(ctx context.Context, f func(context.Context) error) error
	Len func() int
}

// exercise makes a call that succeeds, one inside it that fails, one that
// panics, and one with no context.
func exercise(t *testing.T, a advice.Advice) {
	files := advice.Wrap(Files{
		Run: func(ctx context.Context, f func(context.Context) error) error { time.Sleep(time.Second); return f(ctx) },
		Len: func() int { return 0 },
	}, a, advice.Stack())
	assert.NoError(t, files.Run(t.Context(), func(ctx context.Context) error {
		err := files.Run(ctx, func(context.Context) error { return &fs.PathError{Op: "open", Path: "a", Err: fs.ErrNotExist} })
		assert.ErrorIs(t, err, fs.ErrNotExist)
		return nil
	}))
	assert.PanicsWithValue(t, 7, func() { _ = files.Run(t.Context(), func(context.Context) error { panic(7) }) })
	files.Len()
}

func text(set attribute.Set) string { return set.Encoded(attribute.DefaultEncoder()) }

func TestTrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		exporter := tracetest.NewInMemoryExporter()
		exercise(t, oteladvice.Trace(sdktrace.NewTracerProvider(sdktrace.WithSyncer(exporter))))

		spans := exporter.GetSpans()
		var got []string
		for _, s := range spans {
			assert.Equal(t, trace.SpanKindInternal, s.SpanKind)
			got = append(got, fmt.Sprint(s.Name, " ", s.Status, " ", text(attribute.NewSet(s.Attributes...))))
		}
		require.Equal(t, []string{
			"Files.Run {Error open a: file does not exist (in Files.Run > Files.Run)} code.function.name=Files.Run,error.type=*fs.PathError",
			"Files.Run {Unset } code.function.name=Files.Run",
			"Files.Run {Error panic} code.function.name=Files.Run,error.type=panic",
		}, got)
		assert.Equal(t, spans[1].SpanContext, spans[0].Parent)
		require.Len(t, spans[2].Events, 1)
		assert.Equal(t, "exception", spans[2].Events[0].Name)
	})
}

func TestMetrics(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader := sdkmetric.NewManualReader()
		exercise(t, oteladvice.Metrics(sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader))))

		var data metricdata.ResourceMetrics
		require.NoError(t, reader.Collect(t.Context(), &data))
		seconds := map[string]float64{}
		for _, point := range data.ScopeMetrics[0].Metrics[0].Data.(metricdata.Histogram[float64]).DataPoints {
			assert.EqualValues(t, 1, point.Count)
			seconds[text(point.Attributes)] = point.Sum
		}
		assert.Equal(t, map[string]float64{
			"code.function.name=Files.Run":                          2,
			"code.function.name=Files.Run,error.type=*fs.PathError": 1,
			"code.function.name=Files.Run,error.type=panic":         1,
			"code.function.name=Files.Len":                          0,
		}, seconds)
	})
}

func TestNilMeansTheGlobalProvider(t *testing.T) {
	exporter, reader := tracetest.NewInMemoryExporter(), sdkmetric.NewManualReader()
	otel.SetTracerProvider(sdktrace.NewTracerProvider(sdktrace.WithSyncer(exporter)))
	otel.SetMeterProvider(sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader)))
	advice.Wrap(func(context.Context) {}, oteladvice.Trace(nil), oteladvice.Metrics(nil))(t.Context())

	var data metricdata.ResourceMetrics
	require.NoError(t, reader.Collect(t.Context(), &data))
	assert.Len(t, data.ScopeMetrics, 1)
	assert.Len(t, exporter.GetSpans(), 1)
}

type noSuchUser struct{ error }

func (e noSuchUser) Unwrap() error { return e.error }

func TestErrorTypeIsThatOfTheCall(t *testing.T) {
	type task = func(context.Context) error
	pathError := &fs.PathError{Op: "open", Path: "a", Err: fs.ErrNotExist}
	open := advice.Wrap(func(context.Context) error { return pathError }, advice.Stack())
	failsToGiveBack := func(err error) advice.Advice {
		return advice.Lease(func(context.Context) (task, func(error) error, error) {
			return nil, func(error) error { return fmt.Errorf("give back: %w", err) }, nil
		})
	}
	tests := []struct {
		call  task
		inner advice.Advice
		want  string
	}{
		{open, advice.Retry(advice.RetryPolicy{}), "*fs.PathError"},
		{open, failsToGiveBack(io.EOF), "*fs.PathError"},
		{func(ctx context.Context) error { return fmt.Errorf("find: %w", open(ctx)) }, advice.Stack(), "*fs.PathError"},
		{func(ctx context.Context) error { return noSuchUser{open(ctx)} }, advice.Stack(), "oteladvice_test.noSuchUser"},
		{func(context.Context) error { return nil }, failsToGiveBack(sqltx.ErrUnknownOutcome), "unknown_outcome"},
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, tt := range tests {
		exporter := tracetest.NewInMemoryExporter()
		trace := oteladvice.Trace(sdktrace.NewTracerProvider(sdktrace.WithSyncer(exporter)))
		require.Error(t, advice.Wrap(tt.call, trace, advice.Stack(), tt.inner)(ended))
		assert.Regexp(t, "error.type=(.*/)?"+regexp.QuoteMeta(tt.want)+"$", text(attribute.NewSet(exporter.GetSpans()[0].Attributes...)))
	}
}
