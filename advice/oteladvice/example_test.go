package oteladvice_test

import (
	"context"
	"errors"
	"fmt"

	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/oteladvice"
)

type Mailer struct{ Send func(context.Context) error }

var mailer = Mailer{Send: func(context.Context) error { return errors.New("mailbox full") }}

func ExampleTrace() {
	exporter := tracetest.NewInMemoryExporter()
	provider := sdktrace.NewTracerProvider(sdktrace.WithSyncer(exporter))

	_ = advice.Wrap(mailer, oteladvice.Trace(provider)).Send(context.Background())

	for _, span := range exporter.GetSpans() {
		fmt.Println(span.Name, span.Status)
	}
	// Output: Mailer.Send {Error mailbox full}
}

func ExampleMetrics() {
	ctx, reader := context.Background(), sdkmetric.NewManualReader()
	provider := sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader))

	_ = advice.Wrap(mailer, oteladvice.Metrics(provider)).Send(ctx)

	var data metricdata.ResourceMetrics
	err := reader.Collect(ctx, &data)
	m := data.ScopeMetrics[0].Metrics[0]
	fmt.Println(m.Name, m.Unit, err)
	// Output: knot.call.duration s <nil>
}
