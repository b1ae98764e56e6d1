// Package withprometheus shows the calls of every component to Prometheus. Serve
// Page at /metrics, and it has the histogram knot_call_duration_seconds, with the
// labels code_function_name and error_type.
package withprometheus

//go:generate go tool depgen

import (
	"context"
	"errors"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/sdk/metric"

	"github.com/knot/knot/advice"
	"github.com/knot/knot/advice/oteladvice"
)

// App has one component that is measured, and the page for /metrics.
//
//dep:env
type App struct {
	Registry *prometheus.Registry  `dep:"new=prometheus.NewRegistry"`
	Meters   *metric.MeterProvider `dep:"new=newMeters,close=Shutdown"`
	Metrics  advice.Advice         `dep:"new=newMetrics,global"`
	Page     *Page
	Send     Send
}

func newMeters(registry *prometheus.Registry) (*metric.MeterProvider, error) {
	reader, err := exporter.New(exporter.WithRegisterer(registry))
	if err != nil {
		return nil, err
	}
	return metric.NewMeterProvider(metric.WithReader(reader)), nil
}

func newMetrics(meters *metric.MeterProvider) advice.Advice { return oteladvice.Metrics(meters) }

// A Page serves the measurements.
type Page struct{ http.Handler }

// NewPage returns the page of registry.
func NewPage(registry *prometheus.Registry) *Page {
	return &Page{promhttp.HandlerFor(registry, promhttp.HandlerOpts{})}
}

// Send sends a message.
type Send func(ctx context.Context, text string) error

// NewSend returns a Send that refuses an empty message.
func NewSend() Send {
	return func(_ context.Context, text string) error {
		if text == "" {
			return errors.New("the message is empty")
		}
		return nil
	}
}
