package oteladvice

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	semconv "go.opentelemetry.io/otel/semconv/v1.45.0"
	"go.opentelemetry.io/otel/trace"

	"github.com/knot/knot/advice"
)

const scopeName = "github.com/knot/knot/advice/oteladvice"

// Trace returns advice that runs each call in an internal span named like
// "Users.Get". A failure or a panic sets the span's status to Error. A nil
// provider means the global one.
//
// It leaves alone a method with no context, whose span would belong to no trace.
func Trace(provider trace.TracerProvider) advice.Advice {
	if provider == nil {
		provider = otel.GetTracerProvider()
	}
	tracer := provider.Tracer(scopeName, trace.WithSchemaURL(semconv.SchemaURL))
	return func(m advice.Method, next advice.Handler) advice.Handler {
		if !m.HasContext {
			return next
		}
		name := callName(m)
		options := []trace.SpanStartOption{trace.WithAttributes(semconv.CodeFunctionName(name))}
		return func(ctx context.Context, call advice.Call) (err error) {
			ctx, span := tracer.Start(ctx, name, options...)
			defer span.End() // deferred directly, so that the SDK can record a panic
			err = panicked{}
			defer func() {
				if err != nil && span.IsRecording() {
					span.SetAttributes(errorType(err))
					span.SetStatus(codes.Error, err.Error())
				}
			}()
			return next(ctx, call)
		}
	}
}

// Metrics returns advice that records how long each call took in the histogram
// knot.call.duration, in seconds. A nil provider means the global one. If the
// histogram cannot be made, the error goes to [otel.Handle].
func Metrics(provider metric.MeterProvider) advice.Advice {
	if provider == nil {
		provider = otel.GetMeterProvider()
	}
	histogram, err := provider.Meter(scopeName, metric.WithSchemaURL(semconv.SchemaURL)).Float64Histogram("knot.call.duration",
		metric.WithUnit("s"),
		metric.WithDescription("Duration of calls to components."),
		metric.WithExplicitBucketBoundaries(0.0001, 0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10))
	if err != nil {
		otel.Handle(err)
	}
	return func(m advice.Method, next advice.Handler) advice.Handler {
		if histogram == nil {
			return next
		}
		function := semconv.CodeFunctionName(callName(m))
		succeeded := []metric.RecordOption{metric.WithAttributeSet(attribute.NewSet(function))}
		return func(ctx context.Context, call advice.Call) (err error) {
			start := time.Now()
			err = panicked{}
			defer func() {
				options := succeeded
				if err != nil {
					options = []metric.RecordOption{metric.WithAttributes(function, errorType(err))}
				}
				histogram.Record(ctx, time.Since(start).Seconds(), options...)
			}()
			return next(ctx, call)
		}
	}
}

func callName(m advice.Method) string {
	if m.Name == "" {
		return m.Component
	}
	return m.Component + "." + m.Name
}

// panicked is the outcome of a call until it has returned.
type panicked struct{}

func (panicked) Error() string     { return "panic" }
func (panicked) ErrorType() string { return "panic" }

// errorType describes the error that the call returned. It looks through what advice
// has put around that, which would hide its type.
func errorType(err error) attribute.KeyValue {
	for {
		switch e := err.(type) { //nolint:errorlint // a wrapper inside the call's own error is part of it
		case *advice.StackError:
			err = e.Err
		case interface{ CallError() error }:
			err = e.CallError()
		default:
			// semconv looks through fmt.Errorf too, and might stop at a wrapper beneath.
			if reflect.TypeOf(err) != errorfType || errors.Unwrap(err) == nil {
				return semconv.ErrorType(err)
			}
			err = errors.Unwrap(err)
		}
	}
}

var errorfType = reflect.TypeOf(fmt.Errorf("%w", errors.ErrUnsupported))
